project('example', 'c')
trexio = dependency('trexio')
executable('writer', 'writer.c', dependencies: trexio)
executable('reader', 'reader.c', dependencies: trexio)
