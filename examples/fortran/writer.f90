! Stores a geometry and a basis set in GAMESS format: writer XYZ BASIS NEW_FILE.
program writer
  use trexio
  implicit none
  double precision, parameter :: bohr_in_angstrom = 0.529177210903d0, pi = acos(-1d0)
  character(len=4096) :: xyz_path, basis_path, path
  character(len=8), allocatable :: labels(:)
  integer, allocatable :: numbers(:), shell_nucleus(:), shell_l(:), prim_shell(:), l(:)
  double precision, allocatable :: positions(:, :), exponents(:), coefficients(:)
  integer(trexio_t) :: file
  integer(trexio_exit_code) :: rc
  integer :: atom

  if (command_argument_count() /= 3) error stop "usage: writer XYZ BASIS NEW_FILE"
  call get_command_argument(1, xyz_path)
  call get_command_argument(2, basis_path)
  call get_command_argument(3, path)

  call read_geometry()
  allocate (shell_nucleus(0), shell_l(0), prim_shell(0), exponents(0), coefficients(0))
  do atom = 1, size(labels)
    call read_shells()
  end do
  allocate (l, source=shell_l(prim_shell))

  file = trexio_open(path, "w", merge(TREXIO_HDF5, TREXIO_TEXT, trexio_has_back_end(TREXIO_HDF5)), rc)
  call check(rc)
  call check(trexio_write_nucleus_num(file, size(labels)))
  call check(trexio_write_nucleus_label(file, labels, len(labels)))
  call check(trexio_write_nucleus_charge(file, dble(numbers)))
  call check(trexio_write_nucleus_coord(file, positions/bohr_in_angstrom))
  call check(trexio_write_basis_type(file, "Gaussian", 8))
  call check(trexio_write_basis_shell_num(file, size(shell_l)))
  call check(trexio_write_basis_prim_num(file, size(exponents)))
  call check(trexio_write_basis_nucleus_index(file, shell_nucleus))
  call check(trexio_write_basis_shell_ang_mom(file, shell_l))
  call check(trexio_write_basis_shell_factor(file, spread(1d0, 1, size(shell_l))))
  call check(trexio_write_basis_shell_index(file, prim_shell))
  call check(trexio_write_basis_exponent(file, exponents))
  call check(trexio_write_basis_coefficient(file, coefficients))
  ! The coefficients of a basis set refer to normalized primitives.
  call check(trexio_write_basis_prim_factor(file, sqrt((2*exponents)**(l + 1.5d0)/(pi*gamma(l + 0.5d0)))))
  call check(trexio_close(file))

contains

  subroutine check(code)
    integer(trexio_exit_code), intent(in) :: code
    call trexio_assert(code, TREXIO_SUCCESS)
  end subroutine

  subroutine read_geometry()
    integer :: unit, count, i
    open (newunit=unit, file=xyz_path, status="old", action="read")
    read (unit, *) count
    read (unit, *)
    allocate (labels(count), numbers(count), positions(3, count))
    do i = 1, count
      read (unit, *) labels(i), positions(:, i)
      call check(trexio_element_number_of_symbol(labels(i), numbers(i)))
    end do
    close (unit)
  end subroutine

  ! An element's block starts with its name in capitals and ends at a blank line or $END.
  subroutine read_shells()
    character(len=256) :: line, name
    character :: letter
    double precision, allocatable :: rows(:, :)
    integer :: unit, status, count, i
    call check(trexio_element_name_of_symbol(labels(atom), name))
    open (newunit=unit, file=basis_path, status="old", action="read")
    do
      read (unit, "(a)", iostat=status) line
      if (status /= 0) error stop "the basis set lacks an element"
      if (capitals(adjustl(line)) == capitals(name)) exit
    end do
    do
      read (unit, "(a)", iostat=status) line
      if (status /= 0 .or. line == "" .or. index(line, "$") > 0) exit
      read (line, *) letter, count
      if (index("SPDFGHIL", letter) == 0) error stop "unknown kind of shell"
      allocate (rows(merge(4, 3, letter == "L"), count))
      read (unit, *) (rows(:, i), i=1, count)
      call add_shell(merge(0, index("SPDFGHI", letter) - 1, letter == "L"), rows(2, :), rows(3, :))
      if (letter == "L") call add_shell(1, rows(2, :), rows(4, :))
      deallocate (rows)
    end do
    close (unit)
  end subroutine

  subroutine add_shell(momentum, new_exponents, new_coefficients)
    integer, intent(in) :: momentum
    double precision, intent(in) :: new_exponents(:), new_coefficients(:)
    shell_nucleus = [shell_nucleus, atom]
    shell_l = [shell_l, momentum]
    prim_shell = [prim_shell, spread(size(shell_l), 1, size(new_exponents))]
    exponents = [exponents, new_exponents]
    coefficients = [coefficients, new_coefficients]
  end subroutine

  pure function capitals(text)
    character(len=*), intent(in) :: text
    character(len=len(text)) :: capitals
    integer :: i
    capitals = text
    do i = 1, len(text)
      if (text(i:i) >= "a" .and. text(i:i) <= "z") capitals(i:i) = achar(iachar(text(i:i)) - 32)
    end do
  end function
end program
