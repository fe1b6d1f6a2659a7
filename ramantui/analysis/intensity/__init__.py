"""The numerics of intensity: broad sources, band ratios, temperature and agreement."""
