"""Naming the peaks of a lamp or a standard, and fitting an axis through them."""
