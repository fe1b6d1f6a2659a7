"""Profiles (TOML) and the logbook (SQLite)."""
