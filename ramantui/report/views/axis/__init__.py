"""Views of the axis routines' results."""
