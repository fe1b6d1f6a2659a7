"""Gas bands, their standards and densities."""
