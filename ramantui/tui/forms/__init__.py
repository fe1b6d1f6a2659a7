"""Asking for options, files and names."""
