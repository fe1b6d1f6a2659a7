"""The truth: what is switched on, what is in the beam, and how far things have drifted."""

import threading
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from firmware_sim.clock import Clock
from firmware_sim.detector import Detector
from firmware_sim.lamps import lamp_light
from firmware_sim.light import Array, Light
from firmware_sim.optics import Optics
from firmware_sim.samples import gases, intensity, standards
from firmware_sim.samples.sample import Sample
from ramantui.reference.air import shift_of_wavelength

_SAMPLES = standards.SAMPLES | gases.SAMPLES | intensity.SAMPLES
_OPTICAL_DRIFTS = ("grating_deg", "camera_px", "camera_deg", "line_fwhm_px")
_RAYLEIGH_RATE = np.array([1e5])


class World:
    def __init__(
        self,
        datasheet: Optics,
        laser_nm: float,
        lamps: tuple[str, ...],
        full_scale: int,
        seed: int,
        clock: Clock,
    ) -> None:
        rng = np.random.default_rng(seed)
        self.clock = clock
        self.optics = as_built(datasheet, rng)
        self.factory_optics = replace(self.optics, camera_px=rng.normal(0, 3))
        self.laser_nm = laser_nm + rng.normal(0, 0.08)
        self.laser_on = False
        self.lamps_on = dict.fromkeys(lamps, False)
        self.detector = Detector(datasheet.pixels, full_scale, rng)
        self._lamp_light = {name: lamp_light(name, rng) for name in lamps}
        self._sample: Sample | None = _SAMPLES["polystyrene"]({})
        self._lock = threading.Lock()
        self._imaged: tuple[object, Array] | None = None

    def expose(self, exposure_s: float) -> Array:
        with self._lock:
            lamps = tuple(name for name, on in self.lamps_on.items() if on)
            sample = self._sample if self.laser_on else None
            scene = (self.optics, lamps, sample, self.laser_nm)
            if self._imaged is None or self._imaged[0] != scene:
                lights = [self._lamp_light[name] for name in lamps]
                if sample is not None:
                    rayleigh = Light(np.array([self.laser_nm]), _RAYLEIGH_RATE, np.zeros(1))
                    lights += [sample(self.laser_nm), rayleigh]
                rates = sum(map(self.optics.image, lights), np.zeros(self.optics.pixels))
                self._imaged = (scene, rates)
            return self.detector.read_out(self._imaged[1], exposure_s)

    def place(self, control: Mapping[str, Any]) -> None:
        name = control["sample"]
        if name != "none" and name not in _SAMPLES:
            raise ValueError(f"no sample '{name}'; there are: none, {', '.join(_SAMPLES)}")
        self._sample = None if name == "none" else _SAMPLES[name](control)

    def drift(self, amounts: Mapping[str, float]) -> None:
        if unknown := set(amounts) - {"laser_nm", *_OPTICAL_DRIFTS}:
            raise ValueError(f"no drift '{min(unknown)}'")
        moved: dict[str, Any] = {
            name: getattr(self.optics, name) + float(amounts.get(name, 0))
            for name in _OPTICAL_DRIFTS
        }
        self.laser_nm += float(amounts.get("laser_nm", 0))
        self.optics = replace(self.optics, **moved)

    def state(self) -> dict[str, object]:
        wavelength_nm = self.optics.wavelength_at(np.arange(self.optics.pixels, dtype=np.float64))
        return {
            "laser_on": self.laser_on,
            "lamps": self.lamps_on,
            "laser_nm": self.laser_nm,
            "wavelength_nm": wavelength_nm.tolist(),
            "shift_cm1": shift_of_wavelength(wavelength_nm, self.laser_nm).tolist(),
            "response": self.optics.response(wavelength_nm).tolist(),
        }


def as_built(datasheet: Optics, rng: np.random.Generator) -> Optics:
    """One instrument off the line: near its datasheet, never on it."""
    return replace(
        datasheet,
        focal_mm=datasheet.focal_mm * (1 + rng.normal(0, 0.003)),
        half_angle_deg=datasheet.half_angle_deg
        + (0 if datasheet.transmission else rng.normal(0, 0.3)),
        grating_deg=rng.normal(0, 0.03),
        camera_px=rng.normal(0, 4),
        tilt_deg=rng.normal(0, 1.0),
        distortion=rng.normal(0, 0.0006),
        skew=rng.normal(0, 0.12),
        line_fwhm_px=datasheet.line_fwhm_px * rng.uniform(0.9, 1.15),
    )
