"""Past runs and profiles."""
