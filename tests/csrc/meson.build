# Tests that need what a system lacks are left out there, by these features.
has_fork = host_machine.system() != 'windows'
has_wrap = cc.has_link_argument('-Wl,--wrap=trx_sync')
wraps_libc = has_wrap and has_fork and cc.has_function('pwrite64') and cc.has_header('gnu/libc-version.h')
child = has_fork ? 'child_posix.c' : 'child_windows.c'
test_args = [
  core_args,
  '-DIS_SANITIZED=' + (get_option('b_sanitize') == 'none' ? '0' : '1'),
  '-DHAS_FORK=' + (has_fork ? '1' : '0'),
  '-DWRAPS_LIBC=' + (wraps_libc ? '1' : '0'),
]

# The calls that a test takes over: glibc's, or else those of our layer above the system.
if wraps_libc
  writes = ['fsync', 'ftruncate64', 'pwrite64', 'pwritev64', 'renameat', 'unlinkat']
else
  writes = ['trx_rename', 'trx_replace_lazily', 'trx_resize', 'trx_sync', 'trx_unlink', 'trx_write_at']
endif
wrapped = {
  'test_cuts': writes + ['mkdirat', 'openat64', 'renameat2'],
  'test_even_lines': ['trx_write_at'],
  'test_faults': writes + ['calloc', 'malloc', 'realloc'],
  'test_gaussians': ['calloc', 'malloc'],
}
more_sources = {
  'test_cuts': ['disk.c', 'model.c'],
  'test_even_lines': child,
  'test_faults': child,
  'test_processes': child,
}
arguments = {'fuzz_text': [meson.current_source_dir() / 'fuzz_inputs']}
if meson.get_external_property('needs_exe_wrapper', false)
  arguments += {'test_cuts': ['50'], 'test_faults': ['7']}
endif

c_tests = ['test_decimal', 'test_fixed_width', 'test_fields', 'test_helpers', 'test_loops', 'test_processes', 'test_system', 'test_threads', 'fuzz_text']
if hdf5.found()
  c_tests += ['test_codec', 'test_sources']
endif
if has_fork
  c_tests += 'test_exits'
endif
if has_wrap
  c_tests += ['test_even_lines', 'test_faults', 'test_gaussians']
endif
if wraps_libc
  c_tests += 'test_cuts'
endif

# The static library lets the tests reach internal functions too. tools/platforms.py runs exchange.
foreach name : c_tests + 'exchange'
  wraps = []
  foreach call : wrapped.get(name, [])
    wraps += '-Wl,--wrap=' + call
  endforeach
  program = executable(
    name,
    [name + '.c', more_sources.get(name, []), generated_header, generated_tables[0]],
    c_args: test_args,
    include_directories: core_includes,
    link_with: name == 'test_processes' ? libtrexio.get_shared_lib() : libtrexio.get_static_lib(),
    link_args: wraps,
    dependencies: core_dependencies,
    build_by_default: false,
  )
  if name in c_tests
    test(name, program, args: arguments.get(name, []), priority: name == 'test_faults' ? 1 : 0, timeout: 600)
  endif
endforeach
