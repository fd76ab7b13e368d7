! The energy of the leading determinant, from streams read in small buffers: energy FILE.
program energy
  use trexio
  implicit none
  integer(c_int64_t), parameter :: buffer_size = 500
  character(len=4096) :: path
  integer(trexio_t) :: file
  integer(trexio_exit_code) :: rc
  integer :: orbitals, i
  double precision, allocatable :: up(:), down(:), core(:, :), coulomb(:, :), exchange(:, :)
  double precision :: total

  call get_command_argument(1, path)
  file = trexio_open(path, "r", TREXIO_AUTO, rc)
  call trexio_assert(rc, TREXIO_SUCCESS)
  call trexio_assert(trexio_read_mo_num(file, orbitals), TREXIO_SUCCESS)
  allocate (up(orbitals), down(orbitals), source=0d0)
  allocate (core(orbitals, orbitals), coulomb(orbitals, orbitals), exchange(orbitals, orbitals), source=0d0)
  call trexio_assert(trexio_read_nucleus_repulsion(file, total), TREXIO_SUCCESS)
  call trexio_assert(trexio_read_mo_1e_int_core_hamiltonian(file, core), TREXIO_SUCCESS)
  call read_leading_determinant()
  call read_integrals()
  call trexio_assert(trexio_close(file), TREXIO_SUCCESS)

  total = total + sum([((up(i) + down(i))*core(i, i), i=1, orbitals)])
  total = total + dot_product(up + down, matmul(coulomb, up + down))/2
  total = total - (dot_product(up, matmul(exchange, up)) + dot_product(down, matmul(exchange, down)))/2
  print "(a, f16.8)", "Energy of the leading determinant:", total

contains

  subroutine read_leading_determinant()
    integer(c_int64_t), allocatable :: determinants(:, :)
    integer(c_int64_t) :: offset, count
    integer :: words, best, ups, downs, up_list(orbitals), down_list(orbitals)
    double precision :: coefficients(buffer_size), largest
    call trexio_assert(trexio_get_int64_num(file, words), TREXIO_SUCCESS)
    allocate (determinants(2*words, buffer_size))
    largest = -1
    offset = 0
    count = buffer_size
    do while (count == buffer_size)
      rc = trexio_read_determinant_list(file, offset, count, determinants)
      if (rc /= TREXIO_END) call trexio_assert(rc, TREXIO_SUCCESS)
      if (count == 0) exit
      call trexio_assert(trexio_read_determinant_coefficient(file, offset, count, coefficients), TREXIO_SUCCESS)
      offset = offset + count
      best = maxloc(abs(coefficients(:count)), 1)
      if (abs(coefficients(best)) <= largest) cycle
      largest = abs(coefficients(best))
      rc = trexio_to_orbital_list_up_dn(words, determinants(:, best), up_list, down_list, ups, downs)
      call trexio_assert(rc, TREXIO_SUCCESS)
    end do
    up(up_list(:ups)) = 1
    down(down_list(:downs)) = 1
  end subroutine

  ! A file may hold any of the equal permutations of <pq|rs>, so values are assigned, not summed.
  subroutine read_integrals()
    integer(c_int64_t) :: offset, count, n
    integer :: indices(4, buffer_size)
    double precision :: values(buffer_size)
    offset = 0
    count = buffer_size
    do while (count == buffer_size)
      rc = trexio_read_mo_2e_int_eri(file, offset, count, indices, values)
      if (rc /= TREXIO_END) call trexio_assert(rc, TREXIO_SUCCESS)
      offset = offset + count
      do n = 1, count
        associate (p => indices(1, n), q => indices(2, n), r => indices(3, n), s => indices(4, n))
          if (p == r .and. q == s) call set(coulomb, p, q, values(n))
          if ((p == s .and. q == r) .or. (p == q .and. r == s)) call set(exchange, p, r, values(n))
        end associate
      end do
    end do
  end subroutine

  subroutine set(matrix, p, q, value)
    double precision, intent(inout) :: matrix(:, :)
    integer, intent(in) :: p, q
    double precision, intent(in) :: value
    matrix(p, q) = value
    matrix(q, p) = value
  end subroutine
end program
