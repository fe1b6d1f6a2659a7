"""Views of the devices."""
