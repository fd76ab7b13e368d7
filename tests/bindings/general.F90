! Every function of the module that is not named after a field. Uses the module through #include.
#include "trexio_f.f90"

program general
  use trexio
  implicit none
  integer, parameter :: i4 = c_int32_t, i8 = c_int64_t
  integer(i8) :: f
  integer(trexio_exit_code) :: rc
  integer :: checks = 0

  f = trexio_open("file   ", "u", TREXIO_TEXT, rc)
  call ok(rc)
  call whole_file()
  call by_name()
  call strings()
  call special_numbers()
  call ok(trexio_close(f))
  call paths()
  call sources()
  call mixed_shells()
  call self_checks()
  call bit_fields()
  call numerical_orbitals()
  call texts()
  call trexio_assert(TREXIO_END, TREXIO_END, "all passed")
  call trexio_assert(trexio_flush(f), TREXIO_SUCCESS)

contains

  subroutine check(holds)
    logical, intent(in) :: holds
    checks = checks + 1
    if (.not. holds) print *, "failed: check", checks
    if (.not. holds) error stop 2
  end subroutine

  subroutine ok(code)
    integer(trexio_exit_code), intent(in) :: code
    call check(code == TREXIO_SUCCESS)
  end subroutine

  subroutine sources()
    character, allocatable, target :: bytes(:)
    integer(i8) :: bytes_num, g
    integer(i4) :: unit, shells(1)
    g = trexio_open_source("nothing", 1_i8, c_null_funptr, c_null_ptr, rc)
    call check(rc == TREXIO_INVALID_ARG_3)
    if (.not. trexio_has_back_end(TREXIO_HDF5)) return
    g = trexio_open("image", "w", TREXIO_HDF5, rc)
    call ok(trexio_write_ao_num(g, 1_i4))
    call ok(trexio_write_ao_shell(g, [1_i4]))
    call ok(trexio_close(g))
    open (newunit=unit, file="image", access="stream")
    inquire (unit, size=bytes_num)
    allocate (bytes(bytes_num))
    read (unit) bytes
    close (unit, status="delete")
    g = trexio_open_buffer("image", bytes_num, c_loc(bytes), rc)
    call ok(trexio_read_ao_shell(g, shells))
    call check(shells(1) == 1)
    call ok(trexio_close(g))
  end subroutine

  subroutine whole_file()
    integer(i4) :: n, major, minor
    call ok(trexio_set_one_based(f))
    call ok(trexio_set_compression(f, 0_i4))
    call ok(trexio_set_state(f, 3_i4))
    call ok(trexio_get_state(f, n))
    call check(n == 3)
    call ok(trexio_mark_safety(f, 0_i4))
    call ok(trexio_get_back_end(f, n))
    call check(n == TREXIO_TEXT)
    call ok(trexio_write_mo_num(f, 65_i4))
    call ok(trexio_get_int64_num(f, n))
    call check(n == 2)
    call ok(trexio_flush(f))
    call check(logical(trexio_has_backend(TREXIO_TEXT)))
    call check(logical(trexio_has_back_end(TREXIO_HDF5)) .eqv. trexio_hdf5_version(major, minor, n) == 0)
    call ok(trexio_info())
  end subroutine

  subroutine by_name()
    real(c_double), target :: values(2)
    integer(i4) :: kind, type, rank, indices(2)
    integer(i8) :: shape(TREXIO_MAX_RANK), n
    character(len=200) :: names
    call check(trexio_field_count() > 187)
    call check(trexio_field_name(0_i4) == "metadata.code_num")
    call check(trexio_field_axis("mo.energy", 0_i4, n) == "mo.num")
    call ok(trexio_field_describe(f, "cell.a", kind, type, rank))
    call ok(trexio_field_define(f, "cell.mine", kind, type, rank, [2_i8]))
    values = [1, 2]
    call ok(trexio_field_write(f, "cell.mine", c_loc(values), 2_i8, type))
    values = 0
    call ok(trexio_field_read(f, "cell.mine", c_loc(values), 2_i8, type))
    call ok(trexio_field_shape(f, "mo.energy", shape))
    call ok(trexio_field_stored_shape(f, "cell.mine", shape(2)))
    call check(all(shape(:2) == [65, 2]) .and. all(nint(values) == [1, 2]))
    n = len(names)
    call ok(trexio_field_list(f, names, n))
    call check(index(names(:n), "cell.mine") > 0)
    call ok(trexio_field_delete(f, "cell.mine"))
    call check(trexio_field_has(f, "cell") == TREXIO_HAS_NOT)
    call ok(trexio_field_write_records(f, "amplitude.single", 0_i8, 1_i8, [1_i4, 65_i4], 2_i8, c_loc(values), 1_i8))
    call ok(trexio_field_size(f, "amplitude.single", n))
    call ok(trexio_field_read_records(f, "amplitude.single", 0_i8, n, indices, 2_i8, c_loc(values(2)), 1_i8))
    call check(n == 1 .and. all(indices == [1, 65]) .and. nint(values(2)) == 1)
  end subroutine

  subroutine strings()
    character(len=6) :: text, array(3)
    character(len=:), allocatable :: flat
    integer(i8) :: n
    call ok(trexio_field_write_strings(f, "mo.type", "ROHF"//c_null_char, 5_i8))
    n = len(text)
    call ok(trexio_field_read_strings(f, "mo.type", text, n))
    call check(text(:n) == "ROHF"//c_null_char)
    call ok(trexio_field_write_strings_f(f, "mo.type", "UHF  ", 3_i4, 5_i8))
    call ok(trexio_field_read_strings_f(f, "mo.type", text, 2_i4, 6_i8))
    call check(text == "UH")
    call check(trexio_write_mo_type(f, "Natural", 6_i4) == TREXIO_INVALID_STR_LEN)
    call trexio_strarray2str(["H  ", "   ", "Xen"], 3_i8, flat)
    call check(flat == "H"//TREXIO_DELIM//TREXIO_DELIM//"Xen"//TREXIO_DELIM)
    call trexio_str2strarray(flat, 3, 2, array)
    call check(all(array == ["H ", "  ", "Xe"]))
  end subroutine

  ! None of this may raise a floating-point trap.
  subroutine special_numbers()
    integer(i8), parameter :: bits(3) = [9221120237041090560_i8, 9218868437227405312_i8, 9218868437227405311_i8]
    real(c_double) :: values(3)
    real(c_float) :: narrow(3)
    integer(trexio_t) :: other
    integer(i4) :: back_end
    do back_end = merge(0_i4, 1_i4, trexio_has_back_end(TREXIO_HDF5)), 1_i4
      other = trexio_open("special"//achar(48 + back_end), "w", back_end, rc)
      call ok(trexio_write_cell_a(other, transfer(bits, values)))
      call ok(trexio_flush(other))
      call ok(trexio_read_cell_a(other, values))
      call check(all(transfer(values, bits) == bits))
      call check(trexio_read_cell_a_32(other, narrow) == TREXIO_INT_SIZE_OVERFLOW)
      call ok(trexio_close(other))
    end do
  end subroutine

  subroutine paths()
    integer(c_int32_t) :: was_interrupted
    call ok(trexio_cp("file ", "copy "))
    call ok(trexio_copy_directory_recursive("copy", "again"))
    call ok(trexio_copy_file("again/mo.txt", "mo.txt"))
    call ok(trexio_remove_file("mo.txt"))
    call ok(trexio_remove_directory_recursive("copy"))
    call ok(trexio_inquire("again "))
    call ok(trexio_recover("again ", was_interrupted))
    call check(was_interrupted == 0)
    call check(trexio_inquire("copy") == TREXIO_FAILURE)
    call check(trexio_last_errno() /= 0)
    call check(index(trexio_last_error(), "copy") == 1)
  end subroutine

  ! A file with every other field cannot have this one too.
  subroutine mixed_shells()
    integer(i4) :: narrow(2)
    integer(i8) :: wide(2)
    f = trexio_open("mixed", "u", TREXIO_MEMORY, rc)
    call ok(trexio_write_basis_shell_num(f, 2_i4))
    call ok(trexio_write_ao_cartesian_shell(f, [0_i4, 1_i4]))
    narrow = 7
    call ok(trexio_read_ao_cartesian_shell(f, narrow))
    call check(all(narrow == [0, 1]))
    call ok(trexio_write_ao_cartesian_shell_32(f, [0_i4, 1_i4]))
    narrow = 7
    call ok(trexio_read_ao_cartesian_shell_32(f, narrow))
    call check(all(narrow == [0, 1]))
    call ok(trexio_write_ao_cartesian_shell_64(f, [0_i8, 1_i8]))
    wide = 7
    call ok(trexio_read_ao_cartesian_shell_64(f, wide))
    call check(all(wide == [0, 1]))
    call ok(trexio_write_safe_ao_cartesian_shell(f, [0_i4, 1_i4], 2_i8))
    narrow = 7
    call ok(trexio_read_safe_ao_cartesian_shell(f, narrow, 2_i8))
    call check(all(narrow == [0, 1]))
    call ok(trexio_write_safe_ao_cartesian_shell_32(f, [0_i4, 1_i4], 2_i8))
    narrow = 7
    call ok(trexio_read_safe_ao_cartesian_shell_32(f, narrow, 2_i8))
    call check(all(narrow == [0, 1]))
    call ok(trexio_write_safe_ao_cartesian_shell_64(f, [0_i8, 1_i8], 2_i8))
    wide = 7
    call ok(trexio_read_safe_ao_cartesian_shell_64(f, wide, 2_i8))
    call check(all(wide == [0, 1]))
    call ok(trexio_has_ao_cartesian_shell(f))
    call ok(trexio_write_ao_cartesian(f, 1_i4))
    call check(trexio_close(f) == TREXIO_AMBIGUOUS_CARTESIAN)
  end subroutine

  ! One p shell, whose functions have the norm 2.
  subroutine self_checks()
    real(c_double), parameter :: pi = acos(-1d0), unit(9) = [1, 0, 0, 0, 1, 0, 0, 0, 1]
    real(c_double) :: matrix(9), factor(3), x
    integer(i4) :: order(3)
    f = trexio_open("p shell", "w", TREXIO_TEXT, rc)
    call ok(trexio_write_nucleus_num(f, 1_i4))
    call ok(trexio_write_nucleus_coord(f, [0d0, 1d0, 2d0]))
    call ok(trexio_write_basis_type(f, "Gaussian", 8_i4))
    call ok(trexio_write_basis_shell_num(f, 1_i4))
    call ok(trexio_write_basis_prim_num(f, 1_i4))
    call ok(trexio_write_basis_nucleus_index(f, [1_i4]))
    call ok(trexio_write_basis_shell_ang_mom(f, [1_i4]))
    call ok(trexio_write_basis_shell_index(f, [1_i4]))
    call ok(trexio_write_basis_exponent(f, [1d0]))
    call ok(trexio_write_basis_coefficient(f, [4*(2/pi)**0.75d0]))
    call ok(trexio_write_ao_cartesian(f, 0_i4))
    call ok(trexio_write_ao_num(f, 3_i4))
    call ok(trexio_write_ao_shell(f, [1_i4, 1_i4, 1_i4]))
    call ok(trexio_write_mo_num(f, 3_i4))
    call ok(trexio_write_mo_coefficient(f, unit))
    call ok(trexio_write_rdm_1e(f, 2*unit))
    call ok(trexio_compute_ao_overlap(f, matrix))
    call check(all(abs(matrix - 4*unit) < 1e-12))
    call ok(trexio_check_mo_orthonormality(f, x))
    call check(abs(x - 3) < 1e-12)
    call ok(trexio_check_rdm_1e_trace(f, x))
    call check(abs(x - 6) < 1e-12)
    call ok(trexio_compute_ao_map(f, "Gaussian  ", order, factor))
    call check(all(order == [3, 1, 2]) .and. all(abs(factor - 0.5d0) < 1e-12))
    call ok(trexio_compute_cartesian_to_spherical(1_i4, matrix))
    call check(all(abs(matrix - [0, 0, 1, 1, 0, 0, 0, 1, 0]) < 1e-12))
    call ok(trexio_close(f))
  end subroutine

  subroutine bit_fields()
    integer(i8) :: words(2)
    integer(i4) :: up(2), down(2), ups, downs
    call check(trexio_to_bitfield_list([64_i4, 1_i4], 2_i4, words, 1_i4) == TREXIO_PHASE_CHANGE)
    call ok(trexio_to_bitfield_list([2_i4], 1_i4, words(2), 1_i4))
    call check(all(words == [-huge(1_i8), 2_i8]))
    call ok(trexio_to_orbital_list(1_i4, words, up, ups))
    call ok(trexio_safe_to_orbital_list(1_i4, words(2), 1_i8, down, 2_i8, downs))
    call check(all([ups, up, downs, down(1)] == [2, 1, 64, 1, 2]))
    call ok(trexio_to_orbital_list_up_dn(1_i4, words, up, down, ups, downs))
    call check(all([ups, up, downs, down(1)] == [2, 1, 64, 1, 2]))
    call ok(trexio_safe_to_orbital_list_up_dn(1_i4, words, 2_i8, up, 2_i8, down, 1_i8, ups, downs))
    call check(all([ups, up, downs, down(1)] == [2, 1, 64, 1, 2]))
    call check(trexio_phase_aabb_to_abab(1_i4, words) == TREXIO_PHASE_CHANGE)
    call check(trexio_safe_phase_aabb_to_abab(1_i4, words, 2_i8) == TREXIO_PHASE_CHANGE)
    call check(trexio_phase_aabb_to_abab_list(up, down, ups, downs) == TREXIO_PHASE_CHANGE)
    call ok(trexio_safe_phase_aabb_to_abab_list(up, 2_i8, down, 1_i8, 1_i4, downs))
  end subroutine

  subroutine numerical_orbitals()
    real(c_double), parameter :: grid(2) = [1, 2], cubics(8) = [0, 0, 0, 0, 6, 0, 0, 0], origin(3) = 0
    real(c_double) :: x(2)
    real(c_float) :: y
    call ok(trexio_convert_nao_radius_64(8d0, grid, x(1)))
    call ok(trexio_convert_nao_radius_32(4.0, [1.0, 2.0], y))
    call check(abs(x(1) - 3) + abs(y - 2) < 1e-6)
    call ok(trexio_evaluate_nao_radial(0_i4, 3d0, [0_i4], [2_i4], grid, cubics, [5d0], x(1)))
    call ok(trexio_evaluate_nao_radial_all(1_i4, [0_i4], origin, [0_i4], [2_i4], grid, cubics, [5d0], 0d0, 3d0, 0d0, x(2)))
    call check(all(abs(x - 10) < 1e-12))
  end subroutine

  subroutine texts()
    character(len=16) :: text
    integer(i4) :: number
    call trexio_string_of_error(TREXIO_END, text)
    call check(text == "End of file")
    call trexio_string_of_error_f(TREXIO_SUCCESS, 16_i4, text)
    call check(text == "Success" .and. TREXIO_PACKAGE_VERSION == "2.6.1" .and. TREXIO_VERSION_MINOR == 6)
    call ok(trexio_element_number_of_symbol("oG  ", number))
    call ok(trexio_element_symbol_of_number(number, text))
    call check(number == 118 .and. text == "Og")
    call ok(trexio_element_name_of_symbol("fe", text))
    call check(text == "Iron")
  end subroutine
end program
