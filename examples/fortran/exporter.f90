! Exports orbitals from a program that has Molden's conventions, and tests the file: exporter NEW_FILE.
! The system is a helium atom in an s, a p and a Cartesian d shell, each of one Gaussian.
program exporter
  use trexio
  implicit none
  integer, parameter :: shells = 3, n = 10, l(shells) = [0, 1, 2]
  double precision, parameter :: exponents(shells) = 0.77d0, pi = acos(-1d0), tolerance = 1d-10
  double precision :: own_overlap(n, n), own_orbitals(n, n), orbitals(n, n), overlap(n, n), rdm(n, n)
  double precision :: factor(n), deviation, trace
  integer :: order(n), i, j
  character(len=4096) :: path
  integer(trexio_t) :: file
  integer(trexio_exit_code) :: rc

  if (command_argument_count() /= 1) error stop "usage: exporter NEW_FILE"
  call get_command_argument(1, path)
  call calculate()

  file = trexio_open(path, "w", merge(TREXIO_HDF5, TREXIO_TEXT, trexio_has_back_end(TREXIO_HDF5)), rc)
  call check(rc)
  call write_system_and_basis()

  ! With the basis in the file, the library tells where each of our functions goes.
  call check(trexio_compute_ao_map(file, "Molden", order, factor))
  do j = 1, n
    orbitals(:, j) = factor*own_orbitals(order, j)
  end do
  rdm = 0
  rdm(1, 1) = 2
  call check(trexio_write_mo_num(file, n))
  call check(trexio_write_mo_coefficient(file, orbitals))
  call check(trexio_write_rdm_1e(file, rdm))

  ! The tests use only what the file says, as a reader would.
  call check(trexio_compute_ao_overlap(file, overlap))
  do j = 1, n
    overlap(:, j) = factor*overlap(:, j)*factor(j)
  end do
  call expect_zero("overlap", maxval(abs(overlap - own_overlap(order, order))))
  call check(trexio_check_mo_orthonormality(file, deviation))
  call expect_zero("orthonormality", deviation)
  call check(trexio_check_rdm_1e_trace(file, trace))
  call expect_zero("electrons", trace - 2)
  call check(trexio_close(file))

contains

  subroutine check(code)
    integer(trexio_exit_code), intent(in) :: code
    call trexio_assert(code, TREXIO_SUCCESS)
  end subroutine

  subroutine expect_zero(name, error)
    character(len=*), intent(in) :: name
    double precision, intent(in) :: error
    print "(a, t16, es9.1)", name, error
    if (.not. abs(error) < tolerance) error stop "the export is wrong"
  end subroutine

  ! The functions are s, x, y, z, xx, yy, zz, xy, xz, yz, each normalized. The orbitals, in columns,
  ! come from them by Gram-Schmidt.
  subroutine calculate()
    own_overlap = 0
    own_overlap(5:7, 5:7) = 1/3d0
    own_overlap(1, 5:7) = 1/sqrt(3d0)
    own_overlap(5:7, 1) = 1/sqrt(3d0)
    own_orbitals = 0
    do j = 1, n
      own_overlap(j, j) = 1
      own_orbitals(j, j) = 1
    end do
    do j = 1, n
      do i = 1, j - 1
        own_orbitals(:, j) = own_orbitals(:, j) - inner(i, j)*own_orbitals(:, i)
      end do
      own_orbitals(:, j) = own_orbitals(:, j)/sqrt(inner(j, j))
    end do
  end subroutine

  double precision function inner(left, right)
    integer, intent(in) :: left, right
    inner = dot_product(own_orbitals(:, left), matmul(own_overlap, own_orbitals(:, right)))
  end function

  subroutine write_system_and_basis()
    call check(trexio_write_nucleus_num(file, 1))
    call check(trexio_write_nucleus_label(file, ["He"], 2))
    call check(trexio_write_nucleus_charge(file, [2d0]))
    call check(trexio_write_nucleus_coord(file, [0d0, 0d0, 0d0]))
    call check(trexio_write_electron_up_num(file, 1))
    call check(trexio_write_electron_dn_num(file, 1))
    call check(trexio_write_basis_type(file, "Gaussian", 8))
    call check(trexio_write_basis_shell_num(file, shells))
    call check(trexio_write_basis_prim_num(file, shells))
    call check(trexio_write_basis_nucleus_index(file, [1, 1, 1]))
    call check(trexio_write_basis_shell_ang_mom(file, l))
    call check(trexio_write_basis_shell_factor(file, spread(1d0, 1, shells)))
    call check(trexio_write_basis_shell_index(file, [1, 2, 3]))
    call check(trexio_write_basis_exponent(file, exponents))
    call check(trexio_write_basis_coefficient(file, spread(1d0, 1, shells)))
    call check(trexio_write_basis_prim_factor(file, sqrt((2*exponents)**(l + 1.5d0)/(pi*gamma(l + 0.5d0)))))
    call check(trexio_write_ao_cartesian(file, 1))
    call check(trexio_write_ao_num(file, n))
    call check(trexio_write_ao_shell(file, [1, spread(2, 1, 3), spread(3, 1, 6)]))
    call check(trexio_write_ao_normalization(file, spread(1d0, 1, n)))
  end subroutine
end program
