"""The profile's tables that a user writes."""
