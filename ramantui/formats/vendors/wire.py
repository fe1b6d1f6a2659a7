"""Renishaw WiRE text: `#Wave #Intensity`, after the position or time in a map or series."""

from dataclasses import replace

from ramantui.formats.grid import find_grid
from ramantui.formats.model import ReadOptions, SpectrumFile
from ramantui.formats.plain import read_grid


def read(text: str, options: ReadOptions) -> SpectrumFile:
    grid = find_grid(text, options)
    if grid.values.shape[1] > 2 and len(set(grid.values[:, 0])) == 1 and not options.columns:
        width = grid.values.shape[1]
        if grid.values[0, -2] not in grid.values[1:, -2]:
            options = replace(options, columns=(str(width - 1), str(width)))
    file = read_grid(grid, options, "wire-txt")
    if not file.spectra[0].x_unit_guessed:
        return file
    # "#Wave" stands for whatever the program showed, which is nearly always Raman shift.
    shifts = read_grid(grid, replace(options, unit="cm-1"), "wire-txt")
    note = "The file names no unit for x; Raman shift is a guess. Settle it with --unit."
    return replace(shifts, assumed=(note,)).stating(x_unit_guessed=True)
