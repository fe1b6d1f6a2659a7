"""Grating drives."""
