"""Matrix arguments: their eigenvalues, and what the rounding of those does to every result."""
