"""The view of a temperature."""

import numpy as np

from ramantui.plot.figure import Figure, Series
from ramantui.report.view import Table, View
from ramantui.report.views.intensity.calibrate import SHIFT, band_table
from ramantui.routines.intensity.temperature import TemperatureResult


def view(result: TemperatureResult) -> View:
    if result.method == "hydrogen":
        points = [(band.shift_cm1, 100 * np.expm1(band.misfit)) for band in result.bands]
        return View(
            figures=(_figure("Misfit of each band", "%", points, 0.0),),
            tables=(band_table(result.bands),),
            method="Boltzmann's law was fitted to the areas of hydrogen's lines "
            "(after Raj et al. 2021, doi:10.1002/jrs.6221).",
        )
    points = [(pair.shift_cm1, pair.temperature_k.value) for pair in result.pairs]
    rows = tuple(
        (f"{pair.shift_cm1:.1f}", f"{pair.ratio:.4g}", str(pair.temperature_k))
        for pair in result.pairs
    )
    figure = _figure("Temperature by each pair", "K", points, result.temperature_k.value)
    return View(
        figures=(figure,) if len(points) > 1 else (),
        tables=(Table("Pairs", (SHIFT, "Anti-Stokes / Stokes", "K"), rows),),
        method="The weighted mean over the pairs, by the third-power law for photon counts.",
    )


def _figure(title: str, y_label: str, points: list[tuple[float, float]], level: float) -> Figure:
    x, y = np.array(points).T
    series = (Series(x, y, "points"),)
    return Figure(title=title, x_label=SHIFT, y_label=y_label, series=series, levels=(level,))
