"""Results and figures on screen."""
