project('example', 'fortran')
trexio = dependency('trexio')
module = static_library('module', trexio.get_variable('includedir') / 'trexio_f.f90')
foreach name : ['writer', 'reader', 'energy', 'exporter']
  executable(name, name + '.f90', link_with: module, dependencies: trexio)
endforeach
