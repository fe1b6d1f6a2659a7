"""Looking after the devices themselves."""
