"""Gas bands, their correction for drift, and what they say of the fluid."""
