# The static library lets the tests reach internal functions too.
foreach name : ['decimal', 'fields', 'helpers', 'kernels']
  test(
    name,
    executable(
      'test_' + name,
      ['test_' + name + '.c', generated_header, generated_tables[0]],
      c_args: core_args,
      include_directories: core_includes,
      link_with: libtrexio.get_static_lib(),
      dependencies: core_dependencies,
      build_by_default: false,
    ),
    timeout: 300,
  )
endforeach
