"""The view of two instruments' agreement."""

from ramantui.plot.figure import Figure, Series
from ramantui.report.view import View
from ramantui.report.views.intensity.calibrate import SHIFT
from ramantui.routines.intensity.compare import CompareResult


def view(result: CompareResult) -> View:
    x = result.shift_cm1
    overlay = Figure(
        title="Overlay",
        x_label=SHIFT,
        y_label="relative",
        series=(Series(x, result.a, name="A"), Series(x, result.b, "points", "B")),
        x_range=result.range_cm1,
    )
    difference = Figure(
        title="B − A",
        x_label=SHIFT,
        y_label="relative",
        series=(Series(x, result.b - result.a),),
        levels=(0.0,),
        x_range=result.range_cm1,
    )
    return View(
        figures=(overlay, difference),
        facts=(*zip("AB", result.names, strict=True), ("Correlation", f"{result.correlation:.4f}")),
        method="A is scaled to a maximum of 1, and B is fitted to it with a scale and a quadratic "
        "baseline (Liu 2022, chapter 6).",
    )
