"""Figures, and their rendering as text."""
