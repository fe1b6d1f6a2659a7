"""A finished axis: the model chosen, the lines used, and what the profile keeps of it."""

from dataclasses import dataclass

import numpy as np

from ramantui.analysis.axis.anchors import NamedPeaks
from ramantui.analysis.axis.coordinate import Coordinate
from ramantui.analysis.axis.fit import AxisFit, fit_axis, without_outliers
from ramantui.analysis.axis.models import Model
from ramantui.analysis.peaks.find import Peaks
from ramantui.calibration.axis import AxisCalibration
from ramantui.errors import RefusedError
from ramantui.spectrum import BoolArray

_U_KNOTS = np.linspace(-1, 1, 49)


@dataclass(frozen=True, eq=False)
class Solution:
    calibration: AxisCalibration
    fit: AxisFit
    named: NamedPeaks
    used: BoolArray


def solve_axis(
    source: str, peaks: Peaks, coordinate: Coordinate, named: NamedPeaks, models: list[Model]
) -> Solution:
    """Fit the likeliest of `models`."""
    used = named.usable.copy()
    anchors = named.anchors.only(used)
    if len(anchors.t) < (fewest := min(model.fewest_lines for model in models)):
        raise RefusedError(
            f"The {models[0].name} model needs {fewest} lines, and {len(anchors.t)} can be used.",
            "Record more lines with a longer exposure, or choose a simpler --model.",
        )
    models = [model for model in models if model.fewest_lines <= len(anchors.t)]
    model = max(models, key=lambda model: fit_axis(model, anchors).log_evidence)
    used[used] = without_outliers(model, anchors)
    fit = fit_axis(model, named.anchors.only(used))

    fwhm = float(np.median(fit.anchors.fwhm))
    # What no residual shows: every centre of a lopsided line is off alike.
    common = fwhm * np.hypot(1.5 * peaks.skew_px / peaks.typical_fwhm_px, 0.002)
    # Between the windows of a stitched scan, the scatter is the axis's own saw-tooth.
    saw_tooth = fit.scatter_in_widths * fwhm if coordinate.stitched else 0.0
    u = np.sqrt(fit.u_at(_U_KNOTS) ** 2 + common**2 + saw_tooth**2)
    calibration = AxisCalibration(
        source=source,
        model=model.name,
        detector=coordinate.detector,
        domain=coordinate.domain,
        coefficients=tuple(round(float(c), 9) for c in fit.coefficients),
        u=tuple(float(f"{one:.3g}") for one in u),
        anchored=(
            round(coordinate.position(float(fit.anchors.t.min())), 3),
            round(coordinate.position(float(fit.anchors.t.max())), 3),
        ),
        line_fwhm_px=round(float(np.median(named.fwhm_px[used])), 3),
    )
    return Solution(calibration, fit, named, used)
