# The kernels over a Gaussian basis.
core_sources += files(
  'angular.c',
  'conventions.c',
  'gaussian_basis.c',
  'gaussian_integrals.c',
  'gaussian_values.c',
  'self_checks.c',
  'stored_basis.c',
)
