"""Lamp switches."""
