extension_source = custom_target(
  input: ['make_extension.py', generated_cdef, 'batch.h', 'deadline.h', 'determinant_calls.h', 'storage_facts.h', 'fork_calls.h', 'gaussian_calls.h', 'narrow_records.h', 'number_tables.h', 'salvage.h', 'update.h'],
  output: '_core.c',
  command: [python, '@INPUT@', '@OUTPUT@'],
)

# The core is linked in with its symbols hidden, so another libtrexio in the process cannot clash.
python.extension_module(
  '_core',
  [extension_source, 'batch.c', 'deadline.c', 'storage_facts.c', 'narrow_records.c', 'number_tables.c', 'quick.c', 'salvage.c', 'update.c', core_sources],
  c_args: core_args,
  include_directories: core_includes,
  dependencies: core_dependencies,
  gnu_symbol_visibility: 'hidden',
  install: true,
  subdir: 'trexio',
)

custom_target(
  output: ['_named.py', '_named.pyi', '_constants.py'],
  depfile: 'python.d',
  command: generate,
  install: true,
  install_dir: python.get_install_dir() / 'trexio',
  install_tag: 'python-runtime',
)

foreach package : ['trexio', 'pytrexio']
  install_subdir(
    package,
    install_dir: python.get_install_dir(),
    exclude_directories: ['__pycache__'],
    install_tag: 'python-runtime',
  )
endforeach
