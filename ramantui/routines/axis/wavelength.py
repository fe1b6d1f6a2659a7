"""Calibrate the wavelength axis on a lamp."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import msgspec
import numpy as np

from ramantui.analysis.axis.fit import Accuracy
from ramantui.analysis.axis.lamp import LampHints, calibrate_lamp
from ramantui.analysis.frames import merge_exposures
from ramantui.calibration.axis import AxisCalibration
from ramantui.reference.lamps import parse_lamp
from ramantui.routines import sources
from ramantui.routines.procedure import Ask, Context, Procedure, Result, Routine
from ramantui.routines.requests import Plan, Step
from ramantui.spectrum import BoolArray, FloatArray, Quantity
from ramantui.store.profiles import Changes


@dataclass(frozen=True, kw_only=True)
class WavelengthOptions:
    files: Annotated[tuple[Path, ...], Ask("Lamp files", "empty: measure now")] = ()
    lamp: Annotated[str | None, Ask("Lamp", "such as ne or hg,ar; empty: find out")] = None
    range_nm: Annotated[tuple[float, float] | None, Ask("Range, nm", "rough: LOW HIGH")] = None
    laser_nm: Annotated[float | None, Ask("Laser, nm", "rough")] = None


class Line(msgspec.Struct, frozen=True, kw_only=True):
    row: float
    wavelength_nm: float
    residual_nm: float
    element: str
    height: float


class WavelengthResult(Result, frozen=True, kw_only=True):
    lamp: str
    model: str
    wavelength_nm: FloatArray
    u_nm: FloatArray
    extrapolated: BoolArray
    counts: FloatArray
    lines: tuple[Line, ...]
    accuracy: Accuracy
    calibration: AxisCalibration
    nominal_laser_nm: float | None = None

    def verdict(self) -> str:
        return (
            f"Calibrated on {len(self.lines)} {self.lamp} lines: {np.min(self.wavelength_nm):.1f} "
            f"to {np.max(self.wavelength_nm):.1f} nm, ± {self._typical_u_nm():.2g} nm."
        )

    def changes(self) -> Changes:
        changes: dict[tuple[str, ...], object] = {("calibration", "wavelength"): self.calibration}
        if self.nominal_laser_nm:
            changes["laser", "nominal_nm"] = self.nominal_laser_nm
        return changes

    def metrics(self) -> Mapping[str, Quantity]:
        middle = len(self.wavelength_nm) // 2
        return {"centre_nm": Quantity(float(self.wavelength_nm[middle]), float(self.u_nm[middle]))}

    def _typical_u_nm(self) -> float:
        return float(np.median(self.u_nm[~self.extrapolated]))


def calibrate_wavelength(context: Context, options: WavelengthOptions) -> Routine[WavelengthResult]:
    yield from Plan((*sources.recording_steps(context, options.files), "Fit"))
    lamp = options.lamp or next(iter(sources.line_lamps(context)), "ne")
    spectra = yield from sources.lamp_spectra(context, options.files, lamp, long_too=True)
    yield from Step("Fit")
    spectrum = merge_exposures(spectra)
    hints = LampHints(
        elements=parse_lamp(options.lamp) if options.lamp else (),
        laser_nm=options.laser_nm or spectrum.laser_nm,
    )
    solution = calibrate_lamp(spectrum, hints, context.cancel.check)
    axis, named = solution.calibration, solution.named
    positions = axis.detector.positions(spectrum)
    residual = solution.fit.at(named.anchors.t) - named.anchors.value
    return WavelengthResult(
        lamp=axis.source,
        model=axis.model,
        wavelength_nm=axis.at(positions),
        u_nm=axis.u_at(positions),
        extrapolated=axis.extrapolated(positions),
        counts=spectrum.y,
        lines=tuple(
            Line(
                row=float(named.row[n]),
                wavelength_nm=float(named.tabulated[n]),
                residual_nm=float(residual[n]),
                element=named.names[n],
                height=float(named.height[n]),
            )
            for n in np.flatnonzero(solution.used)
        ),
        accuracy=solution.fit.accuracy(),
        calibration=axis,
        nominal_laser_nm=options.laser_nm,
    )


CALIBRATE_WAVELENGTH = Procedure(
    name="calibrate wavelength",
    title="Calibrate wavelength",
    summary="Find each pixel's wavelength from a lamp's lines.",
    options=WavelengthOptions,
    result=WavelengthResult,
    routine=calibrate_wavelength,
)
