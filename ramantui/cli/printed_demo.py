"""The demonstration without a terminal."""

from dataclasses import replace

import numpy as np

from ramantui.cli.common import Common
from ramantui.cli.output import Output
from ramantui.cli.prompts import ConsoleOperator
from ramantui.routines.axis.wavelength import CALIBRATE_WAVELENGTH, WavelengthOptions
from ramantui.routines.engine import Engine
from ramantui.routines.procedure import Context
from ramantui.routines.simulation import Simulator


def print_demo(context: Context, simulator: Simulator, common: Common) -> int:
    output = Output(json=False, ascii_only=common.ascii)
    operator = ConsoleOperator(output, replace(common, yes=True), context.cancel, from_files=False)
    result = Engine(context, operator).run(CALIBRATE_WAVELENGTH, WavelengthOptions())
    truth_nm = np.array(simulator.state()["wavelength_nm"])
    output.say("\nBeside the simulator's truth:")
    for row in np.linspace(0, len(truth_nm) - 1, 5).astype(int):
        found = f"{result.wavelength_nm[row]:.4f} ± {result.u_nm[row]:.4f}"
        output.say(f"  pixel {row:4}: {found} nm, truly {truth_nm[row]:.4f} nm")
    return 0
