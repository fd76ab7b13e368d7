! Prints the geometry as xyz, and the basis set of each atom in GAMESS format: reader FILE.
program reader
  use trexio
  implicit none
  double precision, parameter :: bohr_in_angstrom = 0.529177210903d0
  character(len=*), parameter :: letters = "SPDFGHI"
  character(len=4096) :: path
  character(len=16) :: name
  character(len=8), allocatable :: labels(:)
  integer, allocatable :: shell_nucleus(:), shell_l(:), prim_shell(:)
  double precision, allocatable :: positions(:, :), exponents(:), coefficients(:)
  integer(trexio_t) :: file
  integer(trexio_exit_code) :: rc
  integer :: atoms, shells, primitives, atom, s, k

  call get_command_argument(1, path)
  file = trexio_open(path, "r", TREXIO_AUTO, rc)
  call trexio_assert(rc, TREXIO_SUCCESS)
  call trexio_assert(trexio_read_nucleus_num(file, atoms), TREXIO_SUCCESS)
  call trexio_assert(trexio_read_basis_shell_num(file, shells), TREXIO_SUCCESS)
  call trexio_assert(trexio_read_basis_prim_num(file, primitives), TREXIO_SUCCESS)
  allocate (labels(atoms), positions(3, atoms), shell_nucleus(shells), shell_l(shells))
  allocate (prim_shell(primitives), exponents(primitives), coefficients(primitives))
  call trexio_assert(trexio_read_nucleus_label(file, labels, len(labels)), TREXIO_SUCCESS)
  call trexio_assert(trexio_read_nucleus_coord(file, positions), TREXIO_SUCCESS)
  call trexio_assert(trexio_read_basis_nucleus_index(file, shell_nucleus), TREXIO_SUCCESS)
  call trexio_assert(trexio_read_basis_shell_ang_mom(file, shell_l), TREXIO_SUCCESS)
  call trexio_assert(trexio_read_basis_shell_index(file, prim_shell), TREXIO_SUCCESS)
  call trexio_assert(trexio_read_basis_exponent(file, exponents), TREXIO_SUCCESS)
  call trexio_assert(trexio_read_basis_coefficient(file, coefficients), TREXIO_SUCCESS)
  call trexio_assert(trexio_close(file), TREXIO_SUCCESS)

  print "(i0, /, a)", atoms, trim(path)
  print "(a2, 3f12.6)", (labels(atom), positions(:, atom)*bohr_in_angstrom, atom=1, atoms)
  do atom = 1, atoms
    call trexio_assert(trexio_element_name_of_symbol(labels(atom), name), TREXIO_SUCCESS)
    print "(/, a)", trim(name)
    do s = 1, shells
      if (shell_nucleus(s) /= atom) cycle
      print "(a, i4)", letters(shell_l(s) + 1:shell_l(s) + 1), count(prim_shell == s)
      do k = 1, primitives
        if (prim_shell(k) == s) print "(i3, 2f18.8)", count(prim_shell(:k) == s), exponents(k), coefficients(k)
      end do
    end do
  end do
end program
