"""Files to spectra and back; one module a format."""
