"""One module for each routine, at the same path, with a `view(result)` function."""
