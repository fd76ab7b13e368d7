wraps = []
foreach name : ['calloc', 'fsync', 'ftruncate64', 'malloc', 'pwrite64', 'realloc', 'renameat', 'unlinkat']
  wraps += '-Wl,--wrap=' + name
endforeach

c_tests = ['test_decimal', 'test_exits', 'test_fields', 'test_helpers', 'test_loops', 'test_threads', 'fuzz_text']
if cc.has_function('pwrite64') and cc.has_link_argument(wraps[0])
  c_tests += 'test_faults'
endif

# The static library lets the tests reach internal functions too.
foreach name : c_tests
  program = executable(
    name,
    [name + '.c', generated_header, generated_tables[0]],
    c_args: [core_args, '-DIS_SANITIZED=' + (get_option('b_sanitize') == 'none' ? '0' : '1')],
    include_directories: core_includes,
    link_with: libtrexio.get_static_lib(),
    link_args: name == 'test_faults' ? wraps : [],
    dependencies: core_dependencies,
    build_by_default: false,
  )
  test(name, program, args: name == 'fuzz_text' ? [meson.current_source_dir() / 'fuzz_inputs'] : [], timeout: 600)
endforeach
