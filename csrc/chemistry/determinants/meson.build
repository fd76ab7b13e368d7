# The kernels over determinants.
core_sources += files()
