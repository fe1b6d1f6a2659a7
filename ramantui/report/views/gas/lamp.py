"""The view of a lamp logged for the gas day."""

import numpy as np

from ramantui.plot.figure import Figure, Series
from ramantui.reference.air import shift_of_wavelength
from ramantui.report.view import View
from ramantui.report.views.gas.parts import logged_facts
from ramantui.routines.gas.lamp import LampResult


def view(result: LampResult) -> View:
    readings = [reading for lamp in result.measurement.lamps for reading in lamp.lamps]
    laser_nm = readings[0].laser_nm
    measured, air_nm = np.array(
        [(line.measured_cm1, line.air_nm) for reading in readings for line in reading.lines]
    ).T
    corrections = shift_of_wavelength(air_nm, laser_nm, result.convention) - measured
    figure = Figure(
        title="Each line's correction",
        x_label="cm⁻¹",
        y_label="cm⁻¹",
        series=(Series(measured, corrections, "points"),),
    )
    facts = logged_facts(result.run_id, result.measurement)
    return View(figures=(figure,), facts=(*facts, ("Laser", f"{laser_nm:g} nm")))
