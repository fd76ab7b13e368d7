"""Our library against the reference and against raw input and output, in one run."""
