# Before the + stands the level of the TREXIO format and interface that this library implements.
# After it stands our release, by which package managers tell us from the reference.
project(
  'trexio',
  'c',
  version: '2.6.1+independent.2',
  license: 'BSD-3-Clause',
  meson_version: '>=1.0.1',
  default_options: ['c_std=c99', 'buildtype=release', 'warning_level=2'],
)

interface_version = meson.project_version().split('+')[0]

cc = meson.get_compiler('c')
if get_option('python')
  python = import('python').find_installation(pure: false)
else
  python = find_program('python3')
endif

git = find_program('git', required: false)
git_hash = 'unknown'
if git.found() and import('fs').exists('.git')
  head = run_command(git, '-C', meson.project_source_root(), 'rev-parse', 'HEAD', check: false)
  git_hash = head.returncode() == 0 ? head.stdout().strip() : git_hash
endif

generate = [
  python,
  '-B',
  files('tools/generate.py'),
  '--version=' + interface_version,
  '--git-hash=' + git_hash,
  '--depfile=@DEPFILE@',
  '@OUTPUT@',
]

subdir('csrc')
if get_option('python')
  subdir('python')
else
  subdir('packaging')
  subdir('tests/csrc')
endif

summary({'HDF5 back end': hdf5.found(), 'Python package': get_option('python')}, bool_yn: true)
