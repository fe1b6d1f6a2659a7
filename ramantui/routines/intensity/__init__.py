"""Instrument response, temperature and the water Raman area."""
