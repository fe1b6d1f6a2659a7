"""Each device's side of its wire protocol, written apart from the drivers."""
