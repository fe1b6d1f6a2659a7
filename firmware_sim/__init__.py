"""A simulated bench in its own process: optics, samples, a detector and device firmware."""
