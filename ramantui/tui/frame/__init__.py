"""What every screen has: the status bar, the keys, help, themes."""
