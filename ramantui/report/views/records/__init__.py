"""The views of past runs and profiles."""
