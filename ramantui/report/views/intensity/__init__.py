"""Views of the intensity results."""
