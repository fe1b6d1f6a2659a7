"""Finding peaks and measuring them to a fraction of a pixel."""
