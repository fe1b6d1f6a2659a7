"""Packaged tables (lamp lines, standards, coefficients) and their loaders."""
