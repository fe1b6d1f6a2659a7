"""Views of the gas routines."""
