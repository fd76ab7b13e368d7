# The kernels over determinants.
core_sources += files(
  'expansion.c',
  'occupations.c',
  'pair_sums.c',
  'pair_walk.c',
  'rests.c',
  'sparse_sums.c',
)
