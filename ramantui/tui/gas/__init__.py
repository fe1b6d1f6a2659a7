"""The gas day."""
