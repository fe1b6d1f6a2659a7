"""CO₂, CH₄ and their mixtures."""

from firmware_sim.samples.sample import SampleMaker

SAMPLES: dict[str, SampleMaker] = {}
