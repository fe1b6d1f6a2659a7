"""A spectrograph, traced ray by ray, with flaws that the fitted models do not have."""

from dataclasses import dataclass

import numpy as np

from firmware_sim.light import Array, Light

_SUBSAMPLES = 5


@dataclass(frozen=True, kw_only=True)
class Optics:
    grooves_per_mm: float
    focal_mm: float
    half_angle_deg: float
    pixel_um: float
    pixels: int
    centre_nm: float
    transmission: bool = False
    reversed: bool = False
    """Wavelength falls along the detector."""
    line_fwhm_px: float = 3.0
    skew: float = 0.0
    """How much wider a line is on one side than the other, as a fraction."""
    distortion: float = 0.0
    """The stretch of the image at the detector's ends, as a fraction."""
    tilt_deg: float = 0.0
    ripple: float = 0.02
    """The depth of the filter's ripple in the response."""
    ripple_phase: float = 0.0
    blaze: float = 0.93
    """Where the response peaks, as a fraction of the centre wavelength."""
    drive_offset_nm: float = 0.0
    """How far a grating drive has moved the centre."""
    grating_deg: float = 0.0
    camera_px: float = 0.0
    camera_deg: float = 0.0

    def pixel_of(self, wavelength_nm: Array) -> Array:
        """Where the centroid of a line falls; NaN if its ray misses the camera."""
        half = np.radians(self.half_angle_deg)
        wanted = (self.centre_nm + self.drive_offset_nm) * self.grooves_per_mm * 1e-6
        if self.transmission:
            turn = np.arccos(min(wanted / (2 * np.sin(half)), 1.0)) + np.radians(self.grating_deg)
            incidence, camera = half - turn, half + turn
        else:
            turn = np.arcsin(wanted / (2 * np.cos(half))) + np.radians(self.grating_deg)
            incidence, camera = turn + half, turn - half
        sine = wavelength_nm * self.grooves_per_mm * 1e-6 - np.sin(incidence)
        angle = np.arcsin(np.where(np.abs(sine) < 1, sine, np.nan)) - camera
        angle = np.where(np.abs(angle) < 0.7, angle, np.nan)
        along_mm = self.focal_mm * np.sin(angle) / np.cos(angle - np.radians(self.tilt_deg))
        pixel = along_mm * 1e3 / self.pixel_um
        field = np.clip(pixel / (self.pixels / 2), -1.5, 1.5)
        pixel = pixel * (1 + self.distortion * field**2) / np.cos(np.radians(self.camera_deg))
        return np.asarray(
            (self.pixels - 1) / 2 + (-pixel if self.reversed else pixel) + self.camera_px
        )

    def wavelength_at(self, pixel: Array) -> Array:
        reach_nm = self.pixels * self.pixel_um * 1e3 / (self.focal_mm * self.grooves_per_mm)
        grid_nm = self.centre_nm + self.drive_offset_nm + reach_nm * np.linspace(-0.8, 0.8, 8001)
        traced = self.pixel_of(grid_nm)
        order = np.argsort(traced)[: np.isfinite(traced).sum()]
        return np.asarray(np.interp(pixel, traced[order], grid_nm[order]))

    def response(self, wavelength_nm: Array) -> Array:
        """The share of photons that are counted: a smooth hill with a filter's ripple on it."""
        hill = np.exp(-(((wavelength_nm / self.centre_nm - self.blaze) / 0.27) ** 2))
        return hill * (1 + self.ripple * np.sin(wavelength_nm / 1.9 + self.ripple_phase))

    def image(self, light: Light) -> Array:
        """Counts per second in each pixel."""
        rates = np.zeros(self.pixels)
        edges_nm = self.wavelength_at(np.arange(self.pixels + 1, dtype=np.float64) - 0.5)
        width_nm, middle_nm = np.abs(np.diff(edges_nm)), (edges_nm[1:] + edges_nm[:-1]) / 2
        if light.continuum is not None:
            rates += light.continuum(middle_nm) * width_nm * self.response(middle_nm)
        centres = self.pixel_of(light.line_nm)
        for n in np.flatnonzero((centres > -50) & (centres < self.pixels + 50)):
            own_fwhm_px = (
                light.line_fwhm_nm[n] / width_nm[int(np.clip(centres[n], 0, self.pixels - 1))]
            )
            rate = light.line_rate[n] * self.response(light.line_nm[n])
            rates += rate * self._line(centres[n], own_fwhm_px)
        return rates

    def _line(self, centre_px: float, own_fwhm_px: float) -> Array:
        """A Lorentzian seen through a lopsided slit image that widens toward the ends."""
        edges = np.arange(self.pixels * _SUBSAMPLES + 1) / _SUBSAMPLES - 0.5
        sigma = self.line_fwhm_px / 2.355 * (1 + 0.15 * (2 * centre_px / self.pixels - 1) ** 2)
        reach = int(5 * sigma * _SUBSAMPLES) + 1
        offset = np.arange(-reach, reach + 1) / _SUBSAMPLES
        slit = np.exp(-0.5 * (offset / (sigma * (1 + self.skew * np.sign(offset) / 2))) ** 2)
        slit /= slit.sum()
        # Shifted so that the centroid, not the top, lies on the traced ray.
        apart = edges - centre_px + slit @ offset
        if own_fwhm_px * _SUBSAMPLES < 1:
            share = np.clip(apart * _SUBSAMPLES + 0.5, 0, 1)
        else:
            share = np.arctan(2 * apart / own_fwhm_px) / np.pi
        fine = np.convolve(np.diff(share), slit, mode="same")
        return np.asarray(fine.reshape(self.pixels, _SUBSAMPLES).sum(axis=1))
