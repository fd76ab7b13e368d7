libtrexio = both_libraries(
  'trexio',
  [core_sources, generated_named],
  c_args: [core_args, '-DTREXIO_BUILDING_LIBRARY'],
  include_directories: core_includes,
  dependencies: core_dependencies,
  gnu_symbol_visibility: 'hidden',
  version: '0.0.0',
  install: true,
)

custom_target(
  output: 'trex.json',
  depfile: 'json.d',
  command: generate,
  install: true,
  install_dir: get_option('datadir') / 'trexio',
)
