# The system calls that a test takes over, and the sources that it needs besides its own.
writes = ['fsync', 'ftruncate64', 'pwrite64', 'renameat', 'unlinkat']
wrapped = {
  'test_cuts': writes + ['mkdirat', 'openat64', 'renameat2'],
  'test_even_lines': ['pwrite64'],
  'test_faults': writes + ['calloc', 'malloc', 'realloc'],
  'test_gaussians': ['calloc', 'malloc'],
}
more_sources = {'test_cuts': ['disk.c', 'model.c']}

c_tests = ['test_decimal', 'test_fixed_width', 'test_exits', 'test_fields', 'test_helpers', 'test_loops', 'test_threads', 'fuzz_text']
if hdf5.found()
  c_tests += 'test_codec'
endif
if cc.has_function('pwrite64') and cc.has_link_argument('-Wl,--wrap=calloc')
  c_tests += wrapped.keys()
endif

# The static library lets the tests reach internal functions too.
foreach name : c_tests
  wraps = []
  foreach call : wrapped.get(name, [])
    wraps += '-Wl,--wrap=' + call
  endforeach
  program = executable(
    name,
    [name + '.c', more_sources.get(name, []), generated_header, generated_tables[0]],
    c_args: [core_args, '-DIS_SANITIZED=' + (get_option('b_sanitize') == 'none' ? '0' : '1')],
    include_directories: core_includes,
    link_with: libtrexio.get_static_lib(),
    link_args: wraps,
    dependencies: core_dependencies,
    build_by_default: false,
  )
  test(name, program, args: name == 'fuzz_text' ? [meson.current_source_dir() / 'fuzz_inputs'] : [], timeout: 600)
endforeach
