generated_header = custom_target(
  output: 'trexio.h',
  depfile: 'header.d',
  command: generate,
  install: not get_option('python'),
  install_dir: get_option('includedir'),
)
generated_tables = custom_target(output: ['tables.h', 'tables.c'], depfile: 'tables.d', command: generate)
generated_named = custom_target(output: 'named.c', depfile: 'named.d', command: generate)
generated_cdef = custom_target(output: 'cdef.h', depfile: 'cdef.d', command: generate)

core_includes = include_directories('.')
core_args = ['-D_GNU_SOURCE', '-D_FILE_OFFSET_BITS=64']
core_dependencies = [dependency('threads'), cc.find_library('m', required: false)]
core_sources = [generated_header, generated_tables] + files(
  'api/call.c',
  'api/contents.c',
  'api/file.c',
  'api/info.c',
  'api/numbers.c',
  'api/paths.c',
  'api/records.c',
  'api/recovery.c',
  'api/sources.c',
  'api/string_fields.c',
  'backends/heaps.c',
  'backends/memory/memory.c',
  'backends/place_bytes.c',
  'backends/signature.c',
  'backends/table.c',
  'backends/text/even_lines.c',
  'backends/text/folder.c',
  'backends/text/folder_commit.c',
  'backends/text/group_header.c',
  'backends/text/group_values.c',
  'backends/text/group_write.c',
  'backends/text/lines.c',
  'backends/text/notice.c',
  'backends/text/output.c',
  'backends/text/private_files.c',
  'backends/text/record_line.c',
  'backends/text/stream_read.c',
  'backends/text/stream_write.c',
  'backends/text/text.c',
  'chemistry/bitfield.c',
  'chemistry/elements.c',
  'chemistry/numerical_orbitals.c',
  'format/field.c',
  'store/catalog.c',
  'store/changes.c',
  'store/commit.c',
  'store/handles.c',
  'store/lanes.c',
  'store/small_values.c',
  'store/store.c',
  'store/stream.c',
  'support/basics.c',
  'support/buffer.c',
  'support/decimal.c',
  'support/error.c',
  'support/fixed_width.c',
  'support/fixed_width_avx2.c',
  'support/fixed_width_neon.c',
  'support/locks.c',
  'support/loops.c',
  'support/loops_avx2.c',
  'support/loops_neon.c',
  'support/nearest.c',
  'support/process.c',
  'support/system.c',
  'support/tree.c',
  'support/workers.c',
)

if host_machine.system() == 'windows'
  core_args += '-D__USE_MINGW_ANSI_STDIO=1'  # Microsoft's printf is not C99's
  # GCC does not align the stack for AVX2 here, so the assembler must not count on that.
  if cc.get_id() == 'gcc'
    core_args += cc.first_supported_argument('-Wa,-muse-unaligned-vector-move', '-DTRX_PORTABLE')
  endif
  core_sources += files(
    'support/locks_windows.c',
    'support/process_windows.c',
    'support/system_windows.c',
    'support/windows_names.c',
  )
else
  core_sources += files('support/locks_posix.c', 'support/process_posix.c', 'support/system_posix.c')
endif

hdf5 = dependency('hdf5', language: 'c', version: '>=1.10', include_type: 'system', required: get_option('hdf5'))
if hdf5.found()
  core_args += '-DTRX_HAVE_HDF5'
  core_dependencies += [hdf5, dependency('zlib', include_type: 'system')]
  libdeflate = dependency('libdeflate', include_type: 'system', required: get_option('libdeflate'))
  if libdeflate.found()
    core_args += '-DTRX_HAVE_LIBDEFLATE'
    core_dependencies += libdeflate
  endif
  core_sources += files(
    'backends/hdf5/chunks.c',
    'backends/hdf5/columns.c',
    'backends/hdf5/container.c',
    'backends/hdf5/direct.c',
    'backends/hdf5/driver.c',
    'backends/hdf5/hdf5.c',
    'backends/hdf5/heap_strings.c',
    'backends/hdf5/journal.c',
    'backends/hdf5/loan.c',
    'backends/hdf5/log.c',
    'backends/hdf5/object.c',
    'backends/hdf5/old_messages.c',
    'backends/hdf5/open_file.c',
    'backends/hdf5/overlay.c',
    'backends/hdf5/packed_array.c',
    'backends/hdf5/packed_column.c',
    'backends/hdf5/packing/codec.c',
    'backends/hdf5/packing/deflation.c',
    'backends/hdf5/packing/fletcher.c',
    'backends/hdf5/packing/means.c',
    'backends/hdf5/packing/planes.c',
    'backends/hdf5/pipeline.c',
    'backends/hdf5/plain_chunk.c',
    'backends/hdf5/private_objects.c',
    'backends/hdf5/sharing.c',
    'backends/hdf5/stored_chunks.c',
    'backends/hdf5/streams.c',
    'backends/hdf5/superblock.c',
    'backends/hdf5/tail.c',
    'backends/hdf5/values.c',
    'backends/hdf5/vetting.c',
  )
endif

subdir('chemistry/determinants')
subdir('chemistry/gaussians')
