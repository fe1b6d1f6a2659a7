"""Correcting band positions by nearby lamp lines (Bakker 2021).

Every method is a set of weights on the lines' corrections, so one formula carries their
uncertainty to a position and to the splitting alike.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ramantui.analysis.gas.lamp import USUAL_STRETCH, LampLine
from ramantui.errors import RefusedError
from ramantui.settings.gas import Method
from ramantui.spectrum import FloatArray

SAME_LINE_NM = 0.06
# The neon pair that labs use for CO₂ under 532 nm, so that results compare.
_CUSTOMARY_NM = (565.666, 576.442)
_MOST_REGRESSED = 5
_NEARBY_CM1 = 250.0
_CLEAN_PX, _ROUGHNESS_PX = 0.12, 0.02
# The bend, per cm⁻¹, that an axis's error is taken to have where too few lines show it.
_USUAL_BEND = 2e-6


@dataclass(frozen=True, eq=False)
class Correction:
    """To be added to each band. `signs` pick out a position, (1,), or a distance, (-1, 1)."""

    cm1: FloatArray
    _noise: FloatArray
    _axis: FloatArray
    """Like `_noise`, a row for each band and a column for each independent cause of error."""

    def u_noise(self, signs: FloatArray) -> float:
        return float(np.linalg.norm(signs @ self._noise))

    def u_axis(self, signs: FloatArray) -> float:
        """What the lines cannot see of the axis's error; it repeats, given the same lines."""
        return float(np.linalg.norm(signs @ self._axis))


def weights(method: Method, lines: FloatArray, bands: FloatArray) -> FloatArray:
    """For each band, the share of each line's correction. `lines` rise; any unit will do."""
    if method == "mean":
        return np.full((len(bands), len(lines)), 1 / len(lines))
    if method == "one-point":
        return np.asarray(np.eye(len(lines))[np.argmin(np.abs(bands[:, None] - lines), axis=1)])
    if method != "bracket":
        return _polynomial_weights(lines, bands, 1, np.ones(len(lines)))
    above = np.clip(np.searchsorted(lines, bands), 1, len(lines) - 1)
    share = ((bands - lines[above - 1]) / (lines[above] - lines[above - 1]))[:, None]
    return np.asarray(
        np.eye(len(lines))[above - 1] * (1 - share) + np.eye(len(lines))[above] * share
    )


def correction(
    method: Method,
    used: Sequence[LampLine],
    lines: Sequence[LampLine],
    true_cm1: FloatArray,
    bands: FloatArray,
    step_cm1: float,
) -> Correction:
    """`true_cm1` goes with `lines`, all those seen; the ones not `used` test the result."""
    measured = np.array([line.measured_cm1 for line in lines])
    offsets = true_cm1 - measured
    chosen = np.array([line in used for line in lines])
    shares = np.zeros((len(bands), len(lines)))
    shares[:, chosen] = weights(method, measured[chosen], bands)
    noise = np.array([line.u_cm1 for line in lines])
    rough = np.hypot([line.blend_cm1 for line in lines], _ROUGHNESS_PX * step_cm1)
    x, at = measured - bands.mean(), bands - bands.mean()
    # A smooth curve through all the lines, the nearer counting more, is the yardstick.
    degree = min(max(len(lines) - 3, 1), 2) if len(lines) > 1 else 0
    trust = 1 / np.linalg.norm([noise, rough, _USUAL_BEND * np.abs(x) ** 3 / 1000], axis=0)
    yardstick = _polynomial_weights(x, at, degree, trust)
    left = (offsets - _polynomial_weights(x, x, degree, trust) @ offsets) * trust
    scatter = max(1.0, float(np.sqrt(left @ left / max(len(lines) - degree - 1, 1))))
    axis = np.column_stack(
        [
            shares * rough * scatter,
            (shares - yardstick) @ offsets,
            USUAL_STRETCH * (at - yardstick @ x),
            _USUAL_BEND * (at**2 - yardstick @ x**2),
        ]
    )
    return Correction(shares @ offsets, shares * noise, axis)


def choose_lines(
    method: Method,
    lines: Sequence[LampLine],
    bands: FloatArray,
    step_cm1: float,
    wanted_nm: Sequence[float] = (),
) -> tuple[Method, list[LampLine]]:
    """The method, with "auto" settled, and its lines in rising order."""
    if wanted_nm:
        chosen = sorted({_named(nm, lines) for nm in wanted_nm}, key=lambda line: line.air_nm)
    else:
        chosen = _suitable(method, _cleanest(lines, bands, step_cm1), lines, bands)
    if method == "auto":
        far = _beyond_cm1(chosen, bands) > chosen[-1].measured_cm1 - chosen[0].measured_cm1
        if len(chosen) == 1 or (far and not wanted_nm):
            return "one-point", _suitable("one-point", chosen, lines, bands)
        method = "bracket" if len(chosen) == 2 else "regression"
    if len(chosen) < 2 and method != "one-point":
        raise RefusedError(
            f"The {method} correction needs two lamp lines, and there is only one near "
            f"{bands[0]:.0f} cm⁻¹.",
            "Expose the lamp for longer, or use --correction one-point.",
        )
    return method, chosen


def encloses(lines: Sequence[LampLine], bands: FloatArray) -> bool:
    return _beyond_cm1(lines, bands) <= 0


def _beyond_cm1(lines: Sequence[LampLine], bands: FloatArray) -> float:
    return float(max(lines[0].measured_cm1 - bands[0], bands[-1] - lines[-1].measured_cm1))


def _named(nm: float, lines: Sequence[LampLine]) -> LampLine:
    nearest = min(lines, key=lambda line: abs(line.air_nm - nm))
    if not abs(nearest.air_nm - nm) <= SAME_LINE_NM:
        raise RefusedError(
            f"No usable lamp line was found at {nm:g} nm.",
            f"Choose from {', '.join(f'{line.air_nm:.3f}' for line in lines)}.",
        )
    return nearest


def _cleanest(lines: Sequence[LampLine], bands: FloatArray, step_cm1: float) -> list[LampLine]:
    """Without the faint and the blended, as far as the rest still enclose the bands."""
    for limit_px in (_CLEAN_PX, 3 * _CLEAN_PX):
        clean = [one for one in lines if np.hypot(one.u_cm1, one.blend_cm1) < limit_px * step_cm1]
        if len(clean) > 1 and (encloses(clean, bands) or not encloses(lines, bands)):
            return clean
    return list(lines)


def _suitable(
    method: Method, clean: Sequence[LampLine], lines: Sequence[LampLine], bands: FloatArray
) -> list[LampLine]:
    cm1 = np.array([line.measured_cm1 for line in clean])
    if method == "one-point" or len(clean) == 1:
        rows = set(np.argmin(np.abs(bands[:, None] - cm1), axis=1))
    elif method == "bracket":
        rows = set(np.flatnonzero(np.abs(weights(method, cm1, bands)).sum(axis=0)))
    else:
        below = np.clip(np.searchsorted(cm1, bands[0]) - 1, 0, len(cm1) - 2)
        rows = {below, np.clip(np.searchsorted(cm1, bands[-1]), below + 1, len(cm1) - 1)}
    if method in ("segment", "mean"):
        pair = [one for one in lines if min(abs(one.air_nm - nm) for nm in _CUSTOMARY_NM) < 0.005]
        if len(pair) == 2 and encloses(pair, bands):
            return pair
    if method in ("auto", "regression"):
        apart = np.abs(cm1 - bands.mean())
        reach = max(_NEARBY_CM1, *apart[list(rows)])
        nearby = [row for row in np.argsort(apart) if row not in rows and apart[row] <= reach]
        rows |= set(nearby[: _MOST_REGRESSED - len(rows)])
    return [clean[row] for row in sorted(rows)]


def _polynomial_weights(
    x: FloatArray, at: FloatArray, degree: int, trust: FloatArray
) -> FloatArray:
    middle, unit = x.mean(), np.ptp(x) or 1.0
    design = np.vander((x - middle) / unit, degree + 1) * trust[:, None]
    return np.asarray(np.vander((at - middle) / unit, degree + 1) @ np.linalg.pinv(design) * trust)
