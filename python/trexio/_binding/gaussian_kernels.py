"""The kernels over a Gaussian basis."""


class GaussianKernels:
    pass
