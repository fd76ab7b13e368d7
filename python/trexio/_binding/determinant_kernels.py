"""The kernels over determinants."""


class DeterminantKernels:
    pass
