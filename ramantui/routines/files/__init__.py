"""Looking at spectra, and writing corrected ones."""
