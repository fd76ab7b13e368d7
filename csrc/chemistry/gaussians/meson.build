# The kernels over a Gaussian basis.
core_sources += files()
