"""Made-up instruments whose true axis is known, for the accuracy benchmarks and the tests."""

from dataclasses import dataclass, replace

import numpy as np

from firmware_sim.detector import Detector
from firmware_sim.lamps import lamp_light
from firmware_sim.light import Light
from firmware_sim.optics import Optics
from firmware_sim.samples.standards import standard_light
from ramantui.reference.lamps import lamp_lines
from ramantui.reference.standards import built_in_standards
from ramantui.settings.axis import Geometry
from ramantui.spectrum import FloatArray, Spectrum

_FULL_SCALE = 65535
_THESIS_KRYPTON_NM = (556.2, 557.0, 558.0, 565.0, 567.2, 570.8, 583.3, 587.1, 588.0, 599.4, 605.6)


@dataclass(frozen=True, eq=False)
class Shot:
    spectrum: Spectrum
    true_nm: FloatArray
    geometry: Geometry


@dataclass(frozen=True)
class ThesisInstrument:
    """Liu 2022, Eq. 4.7, with 26 µm pixels: perfect optics, and a slit that shows as a box."""

    grooves_per_mm: float
    half_angle_deg: float
    turn_deg: float
    focal_mm: float
    transmission: bool = False
    pixels: int = 1024

    @classmethod
    def drawn(cls, rng: np.random.Generator) -> "ThesisInstrument":
        """As in the thesis's Table 7.2."""
        spans = rng.uniform(-1, 1, 4) * (5, 2, 9.5, 1)
        grooves, half_angle, turn, focal = np.add(spans, [1000, 10.94, 16.5, 500]).tolist()
        return cls(grooves, half_angle, turn, focal, pixels=1000)

    def turned_to(self, centre_nm: float) -> "ThesisInstrument":
        """A transmission grating is fixed, and stays as it is."""
        if self.transmission:
            return self
        sine = centre_nm * self.grooves_per_mm / 2e6 / np.cos(np.radians(self.half_angle_deg))
        return replace(self, turn_deg=float(np.degrees(np.arcsin(sine))))

    @property
    def geometry(self) -> Geometry:
        return Geometry(
            grating="transmission" if self.transmission else "reflection",
            grooves_per_mm=self.grooves_per_mm,
            focal_mm=self.focal_mm,
            half_angle_deg=self.half_angle_deg,
            pixel_um=26,
        )

    def wavelength_nm(self, pixel: FloatArray) -> FloatArray:
        k, order = (-1, 1) if self.transmission else (1, -1)
        alpha, theta = np.radians([self.half_angle_deg, self.turn_deg])
        field = np.arctan((pixel - self.pixels // 2) * 0.026 / self.focal_mm)
        sines = np.sin(field + alpha - theta) + k * np.sin(-alpha - theta)
        return np.asarray(1e6 / self.grooves_per_mm / order * sines)

    def record(
        self,
        line_nm: FloatArray,
        strength: FloatArray,
        rng: np.random.Generator,
        *,
        own_fwhm_nm: float = 0.015,
        peak_counts: float = 50000,
    ) -> Shot:
        fine_nm = self.wavelength_nm(np.arange(self.pixels * 20 + 1, dtype=np.float64) / 20 - 0.5)
        fine = np.abs(np.diff(strength @ np.arctan(2 * (fine_nm - line_nm[:, None]) / own_fwhm_nm)))
        slit = np.ones(2 * int(rng.uniform(10, 40)) + 1)
        light = np.convolve(fine, slit, mode="same").reshape(-1, 20).sum(axis=1)
        counts = rng.poisson(light / light.max() * peak_counts) + rng.normal(1000, 5, self.pixels)
        spectrum = Spectrum.of_counts(counts)
        return Shot(spectrum, self.wavelength_nm(spectrum.rows), self.geometry)


THESIS_INSTRUMENTS = {
    "300 lines/mm": ThesisInstrument(300, 10.94, 5.4, 500),
    "600 lines/mm": ThesisInstrument(600, 10.94, 10.95, 500),
    "1000 lines/mm": ThesisInstrument(1000, 10.94, 18.0, 500),
    "2455 lines/mm": ThesisInstrument(2455, 45, 0, 85, transmission=True),
}


def strong_neon() -> tuple[FloatArray, FloatArray]:
    lines = lamp_lines("ne")
    strong = (lines.strength > 0.04) & (lines.air_nm > 580) & (lines.air_nm < 730)
    return lines.air_nm[strong], lines.strength[strong]


def few_line_shot(rng: np.random.Generator, lines_in_view: int, peak_counts: float = 50000) -> Shot:
    """An instrument of Table 7.2 that happens to see just so many of neon's strong lines."""
    line_nm, strength = strong_neon()
    while True:
        instrument = ThesisInstrument.drawn(rng)
        high, low = instrument.wavelength_nm(np.array([8.0, instrument.pixels - 9.0]))
        in_view = (line_nm > low) & (line_nm < high)
        if in_view.sum() == lines_in_view:
            heights = strength[in_view] * rng.lognormal(0, 0.3, lines_in_view)
            return instrument.record(line_nm[in_view], heights, rng, peak_counts=peak_counts)


def drawn_optics(
    rng: np.random.Generator, centre_nm: float, span_nm: float
) -> tuple[Optics, Geometry]:
    """A flawed, ray-traced spectrograph, and the datasheet that it is sold with."""
    pixels, pixel_um = ((1024, 26.0), (2048, 14.0), (1600, 16.0))[rng.integers(3)]
    grooves = float(rng.choice([g for g in (600, 900, 1200, 1800) if g * centre_nm < 1.15e6]))
    half_angle = rng.uniform(8, 20)
    focal_mm = max(pixels * pixel_um * 1e3 / (grooves * span_nm), 70.0)
    field = pixels * pixel_um / 2e3 / focal_mm
    optics = Optics(
        grooves_per_mm=grooves,
        focal_mm=focal_mm * (1 + rng.normal(0, 0.004)),
        half_angle_deg=half_angle + rng.normal(0, 0.5),
        pixel_um=pixel_um,
        pixels=pixels,
        centre_nm=centre_nm,
        reversed=bool(rng.integers(2)),
        line_fwhm_px=float(np.exp(rng.uniform(np.log(1.8), np.log(8)))),
        skew=rng.normal(0, 0.15),
        distortion=rng.normal(0, 0.15) * field**2,
        tilt_deg=rng.normal(0, 1.2),
        camera_px=rng.normal(0, 8),
    )
    geometry = Geometry(
        grooves_per_mm=grooves, focal_mm=focal_mm, half_angle_deg=half_angle, pixel_um=pixel_um
    )
    return optics, geometry


def lamp_shot(rng: np.random.Generator, lamp: str = "ne") -> Shot:
    windows = {"ne": (560, 680), "ar": (740, 900), "kr": (760, 860), "xe": (840, 940)}
    low, high = windows.get(lamp, (600, 720))
    span_nm = rng.uniform(60, 220) if lamp in windows else rng.uniform(350, 500)
    optics, geometry = drawn_optics(rng, rng.uniform(low, high), span_nm)
    return _shot(optics, geometry, lamp_light(lamp, rng), rng)


def standard_shot(rng: np.random.Generator, standard: str, laser_nm: float) -> Shot:
    low_cm1, high_cm1 = rng.uniform(150, 400), rng.uniform(1900, 3400)
    low_nm, high_nm = (1e7 / (1e7 / laser_nm - shift) for shift in (low_cm1, high_cm1))
    optics, geometry = drawn_optics(rng, (low_nm + high_nm) / 2, high_nm - low_nm)
    light = standard_light(built_in_standards()[standard], laser_nm)
    return _shot(replace(optics, skew=optics.skew / 2), geometry, light, rng)


def random_lines(rng: np.random.Generator) -> Spectrum:
    """0 to 60 lines of one width at random places: no lamp at all."""
    pixel = np.arange(rng.choice([1024, 2048]), dtype=np.float64)
    count, sigma = rng.integers(0, 61), rng.uniform(2, 8) / 2.355
    shapes = np.exp(
        -0.5 * np.minimum(((pixel - rng.uniform(0, len(pixel), (count, 1))) / sigma) ** 2, 99)
    )
    light = np.exp(rng.uniform(np.log(rng.choice([100, 5000])), np.log(50000), count)) @ shapes
    return Spectrum.of_counts(rng.poisson(light) + rng.normal(1000, 8, len(pixel)))


def _shot(optics: Optics, geometry: Geometry, light: Light, rng: np.random.Generator) -> Shot:
    rates = optics.image(light)
    brightest = np.exp(rng.uniform(np.log(0.05), np.log(0.9))) * _FULL_SCALE
    # Scaled into a short exposure, so that cosmic rays are there but rare.
    counts = Detector(optics.pixels, _FULL_SCALE, rng).read_out(
        rates / rates.max() * brightest, 1.0
    )
    spectrum = Spectrum.of_counts(counts)
    return Shot(spectrum, optics.wavelength_at(spectrum.rows), geometry)


def thesis_lamp_shot(rng: np.random.Generator, instrument: ThesisInstrument) -> Shot:
    """The thesis's lines (Table 4.2): neon's strong ones or, in transmission, krypton's."""
    line_nm, strength = strong_neon()
    if instrument.transmission:
        lines = lamp_lines("kr")
        listed = np.isin(lines.air_nm.round(1), _THESIS_KRYPTON_NM)
        line_nm, strength = lines.air_nm[listed], lines.strength[listed]
    return instrument.record(line_nm, strength * rng.lognormal(0, 0.3, len(line_nm)), rng)


def anchor_errors_px(wavelength_nm: FloatArray, anchors: list[list[float]]) -> FloatArray:
    """How far an axis is from other people's (row, wavelength) pairs."""
    rows, anchor_nm = np.array(anchors).T

    def at(where: FloatArray) -> FloatArray:
        return np.asarray(np.interp(where, np.arange(len(wavelength_nm)), wavelength_nm))

    return np.asarray(np.abs((at(rows) - anchor_nm) / ((at(rows + 2) - at(rows - 2)) / 4)))
