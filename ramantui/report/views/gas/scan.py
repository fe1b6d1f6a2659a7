"""The view of a scan: its sawtooth."""

import numpy as np

from ramantui.plot.figure import Figure, Series
from ramantui.report.view import View
from ramantui.routines.gas.scan import ScanResult


def view(result: ScanResult) -> View:
    steps, scan = np.arange(1.0, len(result.brightest_nm) + 1), result.calibration
    sawtooth = Figure(
        title="Sawtooth",
        x_label="step",
        y_label="nm",
        series=(
            Series(steps, result.brightest_nm, name="brightest pixel"),
            Series(steps, result.centres_nm, "points", "fitted centre"),
        ),
        levels=(result.wavelength_nm.value,),
    )
    bound = scan.position_bound_cm1
    facts = {
        "Jumps at": f"{', '.join(f'{nm:.4f}' for nm in result.jumps_nm)} nm",
        "Their spread": f"{scan.spread_cm1:.3f} cm⁻¹",
        "Half a step": f"{scan.step_nm / 2:.4f} nm, {scan.half_step_cm1:.3f} cm⁻¹",
        "Fitted centres": f"{result.fitted_nm} nm",
        "Scan bound": f"±{bound:.3f} cm⁻¹ on a fitted position, ±{2 * bound:.3f} on a distance",
        "Hot pixels": ", ".join(map(str, result.hot_pixels)),
        "Convention": result.convention,
    }
    return View(
        figures=(sawtooth,),
        facts=tuple((name, text) for name, text in facts.items() if text),
        method="The modified scanning multichannel technique of Bakker 2021.",
    )
