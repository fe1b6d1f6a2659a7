"""Guided procedures, and the one engine that runs them."""
