"""Files from the simulator's optics, without its ports, for any window and with the truth known."""

from pathlib import Path

import numpy as np

from firmware_sim.lamps import lamp_light
from firmware_sim.optics import Optics
from firmware_sim.samples import intensity, standards
from ramantui.reference.air import shift_of_wavelength

CASES = Path(__file__).parents[1] / "cases" / "intensity"
SAMPLES = standards.SAMPLES | intensity.SAMPLES


def write_columns(path, heading, *columns):
    np.savetxt(path, np.column_stack(columns), "%.8g", ",", header=heading, comments="")
    return path


def array(values):
    return np.array(values, dtype=float)


class Instrument:
    def __init__(self, folder, laser_nm=532.0, centre_nm=602.0, seed=0, **optics):
        usual = {"grooves_per_mm": 1200, "focal_mm": 150, "pixel_um": 24, "pixels": 1024}
        self.optics = Optics(half_angle_deg=15, centre_nm=centre_nm, **usual | optics)
        self.folder, self.laser_nm, self.rng = folder, laser_nm, np.random.default_rng(seed)
        folder.mkdir(exist_ok=True)
        nm = self.optics.wavelength_at(np.arange(self.optics.pixels, dtype=float))
        self.shift_cm1 = shift_of_wavelength(nm, laser_nm)
        self.response = self.optics.response(nm) * np.abs(np.gradient(self.shift_cm1))

    def counts(self, sample, peak=2e5, **control):
        if sample == "white":
            light = lamp_light(sample, self.rng)
        else:
            light = SAMPLES[sample](control)(self.laser_nm)
        rates = np.maximum(self.optics.image(light), 0)
        return self.rng.poisson(rates * peak / rates.max()) + self.rng.normal(0, 4, len(rates))

    def write(self, name, counts, rows=slice(None)):
        heading = f"# Laser wavelength: {self.laser_nm} nm\nRaman shift (cm-1),counts"
        path = self.folder / f"{name}.csv"
        return write_columns(path, heading, self.shift_cm1[rows], counts[rows])

    def record(self, sample, peak=2e5, **control):
        return self.write(sample, self.counts(sample, peak, **control))

    def errors(self, result):
        ratio = array(result["factor"]) * self.response
        return ratio / np.nanmean(ratio) - 1


def refusal(ran, status=3):
    assert ran.status == status, ran.out[:300]
    return "{message} {remedy}".format(**ran.json["error"])
