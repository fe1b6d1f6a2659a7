"""The tour of a working day on the simulated bench."""
