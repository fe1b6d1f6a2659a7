"""Pseudo-Voigt fits of every peak at once, each beside its two neighbours on a sloping floor.

All fits take their Levenberg-Marquardt steps together as stacked arrays. That is some fifty times
quicker than a call of scipy's solver for each, and spares its import.
"""

from dataclasses import dataclass

import numpy as np

from ramantui.analysis.peaks.detect import Detection
from ramantui.spectrum import BoolArray, FloatArray

_STEPS = 10
_FOUR_LN2 = 4 * np.log(2)
# A peak's parameters: three heights, three centres, three log widths, shape, floor and slope.
_HEIGHT, _CENTRE, _WIDTH, _SHAPE = slice(0, 3), slice(3, 6), slice(6, 9), 9


@dataclass(frozen=True, eq=False)
class Fitted:
    row: FloatArray
    u_px: FloatArray
    height: FloatArray
    fwhm_px: FloatArray


def fit_peaks(found: Detection, usable: BoolArray, reach: float) -> Fitted:
    """`usable` marks the rows to fit; each window runs `reach` widths either side of its peak."""
    count, length = len(found.row), len(found.signal)
    own_width = np.clip(found.fwhm_px, 0.7 * found.typical_fwhm_px, 4 * found.typical_fwhm_px)
    half_window = np.maximum(reach * own_width, 3.5)
    furthest = int(half_window.max()) + 1
    rows = np.round(found.row).astype(int)[:, None] + np.arange(-furthest, furthest + 1)
    x = rows - found.row[:, None]
    inside = (np.abs(x) <= half_window[:, None]) & (rows >= 0) & (rows < length)
    rows = np.clip(rows, 0, length - 1)
    inside &= usable[rows]
    # In units of the peak's height. No real line follows the shape to better than about 0.5 %.
    y = found.signal[rows] / found.height[:, None]
    noise = found.noise[np.round(found.row).astype(int)] / found.height
    sigma = np.hypot(noise, 0.005)
    weight = inside / sigma[:, None]

    trio = np.arange(count)[:, None] + np.array([0, -1, 1])
    present = (trio >= 0) & (trio < count)
    trio = np.clip(trio, 0, count - 1)
    apart = found.row[trio] - found.row[:, None]
    present &= np.abs(apart) < half_window[:, None] + 2 * own_width[trio]
    height = present * found.height[trio] / found.height[:, None]
    zero = np.zeros(count)
    start = np.column_stack([height, apart, np.log(own_width[trio]), zero + 0.1, zero, zero])
    leeway = np.column_stack(
        [
            0.5 * height + 1e-9,
            0.3 * own_width[trio],
            np.full((count, 3), 0.3),
            zero + 0.3,
            2 * noise + 0.05 * height.max(axis=1),
            (0.5 * noise + 0.004 + 0.05 * height[:, 1:].max(axis=1).clip(0, 20)) / half_window,
        ]
    )

    def linearised(parameters: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        model, slopes = _model(parameters, x)
        misfit = (y - model) * weight
        cost = np.sum(misfit**2, axis=1) + np.sum(((parameters - start) / leeway) ** 2, axis=1)
        return misfit, slopes * weight[:, :, None] * leeway[:, None, :], cost

    parameters, damping, identity = start, np.full(count, 1e-3), np.eye(start.shape[1])
    misfit, jacobian, cost = linearised(parameters)
    for _ in range(_STEPS):
        curvature = jacobian.transpose(0, 2, 1) @ jacobian + identity
        pull = np.einsum("pwk,pw->pk", jacobian, misfit) - (parameters - start) / leeway
        damped = curvature * (1 + damping[:, None, None] * identity)
        step = np.linalg.solve(damped, pull[:, :, None])[:, :, 0]
        trial = parameters + np.clip(step, -2, 2) * leeway
        trial[:, _SHAPE] = np.clip(trial[:, _SHAPE], -0.7, 1.2)
        trial_misfit, trial_jacobian, trial_cost = linearised(trial)
        better = trial_cost < cost
        parameters = np.where(better[:, None], trial, parameters)
        misfit[better], jacobian[better] = trial_misfit[better], trial_jacobian[better]
        cost, damping = np.minimum(trial_cost, cost), damping * np.where(better, 0.2, 8.0)

    curvature = jacobian.transpose(0, 2, 1) @ jacobian + identity
    freedom = np.maximum(inside.sum(axis=1) - 4, 2)
    # Shot noise is greatest on the line itself, so the rows that place it speak for the noise.
    say = jacobian[:, :, 3] ** 2 + 1e-30
    on_flanks = np.sum(say * misfit**2, axis=1) / say.sum(axis=1) * inside.sum(axis=1)
    scatter = (np.sum(misfit**2, axis=1) + on_flanks) / 2
    scale = np.maximum(scatter / freedom, (noise / sigma) ** 2)
    u_px = np.sqrt(np.linalg.inv(curvature)[:, 3, 3] * scale) * leeway[:, 3]
    return Fitted(
        found.row + parameters[:, 3],
        u_px,
        found.height * parameters[:, 0],
        np.exp(parameters[:, 6]),
    )


def _model(parameters: FloatArray, x: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Values (peak, row) and slopes (peak, row, parameter). A negative shape is flat-topped."""
    height, width = parameters[:, None, _HEIGHT], np.exp(parameters[:, None, _WIDTH])
    shape = parameters[:, _SHAPE, None, None]
    z = (x[:, :, None] - parameters[:, None, _CENTRE]) / width
    gauss, lorentz = np.exp(-_FOUR_LN2 * np.minimum(z * z, 100)), 1 / (1 + 4 * z * z)
    profile = gauss + shape * (lorentz - gauss)
    fall = height * z * (2 * _FOUR_LN2 * (1 - shape) * gauss + 8 * shape * lorentz**2)
    by_shape = np.sum(height * (lorentz - gauss), axis=2, keepdims=True)
    floor = np.stack([np.ones_like(x), x], axis=2)
    values = np.sum(height * profile, axis=2) + parameters[:, 10:11] + parameters[:, 11:] * x
    return values, np.concatenate([profile, fall / width, fall * z, by_shape, floor], axis=2)
