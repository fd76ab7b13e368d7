exports = {}
if host_machine.system() == 'windows'
  exports += {
    'vs_module_defs': custom_target(
      input: ['exports.py', 'symbols.txt'],
      output: 'trexio.def',
      command: [python, '@INPUT@', '@OUTPUT@'],
    ),
  }
endif

# HDF5 calls back into the library for as long as a file is open, so dlclose must leave it loaded.
libtrexio = both_libraries(
  'trexio',
  [core_sources, generated_named],
  c_args: [core_args, '-DTREXIO_BUILDING_LIBRARY'],
  include_directories: core_includes,
  dependencies: core_dependencies,
  gnu_symbol_visibility: 'hidden',
  link_args: cc.get_supported_link_arguments('-Wl,-z,nodelete'),
  version: '0.0.0',
  install: true,
  kwargs: exports,
)

custom_target(
  output: ['trexio_f.f90', 'trex.json'],
  depfile: 'installed.d',
  command: generate,
  install: true,
  install_dir: [get_option('includedir'), get_option('datadir') / 'trexio'],
)

# Meson's own trexio.pc would require HDF5's, which users of the library need not have.
custom_target(
  input: ['describe.py', 'trexio.pc.in', 'trexioConfig.cmake.in'],
  output: ['trexio.pc', 'trexioConfig.cmake'],
  command: [
    python,
    '@INPUT0@',
    meson.global_build_root() / 'meson-info' / 'intro-dependencies.json',
    '@OUTDIR@',
    'version=' + interface_version,
    'prefix=' + get_option('prefix'),
    'libdir=' + get_option('prefix') / get_option('libdir'),
    'includedir=' + get_option('prefix') / get_option('includedir'),
    'shared=' + import('fs').name(libtrexio.get_shared_lib().full_path()),
  ],
  install: true,
  install_dir: [get_option('libdir') / 'pkgconfig', get_option('libdir') / 'cmake' / 'trexio'],
)

configure_file(
  input: 'trexioConfigVersion.cmake.in',
  output: '@BASENAME@',
  configuration: {'version': interface_version},
  install_dir: get_option('libdir') / 'cmake' / 'trexio',
)
