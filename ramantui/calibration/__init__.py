"""The calibrations that a profile keeps, and how each is evaluated."""
