"""What can be put in the beam."""
