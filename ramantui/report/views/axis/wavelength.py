"""The view of a wavelength calibration."""

import numpy as np

from ramantui.plot.figure import Figure, Label, Series
from ramantui.report.view import View
from ramantui.routines.axis.wavelength import WavelengthResult


def view(result: WavelengthResult) -> View:
    nm = result.wavelength_nm
    line_nm = np.array([line.wavelength_nm for line in result.lines])
    x_range = (float(nm.min()), float(nm.max()))
    strongest_first = sorted(result.lines, key=lambda line: -line.height)
    spectrum = Figure(
        title=f"{result.lamp} lamp",
        x_label="nm",
        y_label="counts",
        series=(Series(nm, result.counts),),
        labels=tuple(
            Label(one.wavelength_nm, f"{one.wavelength_nm:.1f}") for one in strongest_first
        ),
        extrapolated=((x_range[0], line_nm.min()), (line_nm.max(), x_range[1])),
    )
    residuals = Figure(
        title="Residuals",
        x_label="nm",
        y_label="nm",
        series=(Series(line_nm, np.array([line.residual_nm for line in result.lines]), "points"),),
        levels=(0.0,),
        x_range=x_range,
    )
    return View(figures=(spectrum, residuals), facts=(("Model", result.model),))
