"""One module for each vendor's format. Each has a `read`, which `reader` lists."""
