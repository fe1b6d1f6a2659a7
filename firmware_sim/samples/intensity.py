"""Samples for intensity work."""

from firmware_sim.samples.sample import SampleMaker

SAMPLES: dict[str, SampleMaker] = {}
