"""The live view, and the same view of a stored spectrum."""
