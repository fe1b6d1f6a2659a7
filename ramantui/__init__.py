"""Raman spectrometer calibration: right within its stated uncertainty, or refused.

Every submodule is private and may change between releases.
"""

__version__ = "0.1.0"
