"""Spectrometer drivers."""
