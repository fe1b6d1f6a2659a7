"""The view of a measured spectrum."""

from ramantui.plot.figure import Figure, Series
from ramantui.report.view import View
from ramantui.report.views.files.provenance import facts
from ramantui.routines.files.measure import MeasureResult


def view(result: MeasureResult) -> View:
    x = result.wavelength_nm if result.shift_cm1 is None else result.shift_cm1
    assert x is not None
    figure = Figure(
        title=str(result.provenance["source"]),
        x_label="nm" if result.shift_cm1 is None else "cm⁻¹",
        y_label="intensity",
        series=(Series(x, result.intensity),),
    )
    return View(figures=(figure,), facts=facts(result.provenance))
