"""Past runs, control charts and the report."""
