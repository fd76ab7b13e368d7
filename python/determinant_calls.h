/* The kernels over determinants, as the package calls them. */
