"""One call: checks, broadcasting, eigenvalues and their conditioning, threads, the table of results, warnings."""
