"""Calibrating and checking the wavelength and shift axes."""
