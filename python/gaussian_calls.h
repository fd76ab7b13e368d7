/* The kernels over a Gaussian basis, as the package calls them. */
