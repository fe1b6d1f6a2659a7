"""Finding, assigning and integrating the lines of H₂, HD and D₂ in a spectrum."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ramantui.analysis.intensity.areas import Trace, window_area
from ramantui.analysis.intensity.ratios import Band, Part
from ramantui.analysis.intensity.strengths import ROOM_K, Polarization, strengths
from ramantui.reference.hydrogen import GASES, HydrogenLine, hydrogen_lines
from ramantui.spectrum import FloatArray

_MOST_OFFSET_CM1 = 20.0
_REACH_FWHM = 2.0
_STRONG, _FAINT = 0.1, 1e-4
_LEAST_SIGNAL_TO_NOISE = 8.0
_LINE_SHAPE_U = 0.007
# Lines that room temperature hides are sought too, for a hot gas.
_HOT_K = 900.0


@dataclass(frozen=True, eq=False)
class Sighting:
    """The gases in a spectrum, and how far its axis reads above their lines."""

    gases: tuple[str, ...]
    offset_cm1: float


def parts_of(
    lines: Sequence[HydrogenLine], laser_cm1: float, polarization: Polarization, group: str = ""
) -> list[Part]:
    return [
        Part(
            material=line.gas + group,
            shift_cm1=line.shift_cm1,
            strength=float(strength),
            energy_cm1=line.level.energy_cm1,
        )
        for line, strength in zip(
            lines, strengths(lines, laser_cm1, polarization, ROOM_K), strict=True
        )
    ]


def find_hydrogen(trace: Trace, laser_cm1: float) -> Sighting | None:
    """A gas is there if nearly all its strong lines are, and the gases explain most peaks."""
    peak_cm1, height = trace.summits
    if len(peak_cm1) < 2:
        return None
    tolerance = 0.35 * trace.resolution_cm1(peak_cm1) + 1.5
    in_view = {gas: _in_view(trace, gas, laser_cm1) for gas in GASES}
    best, best_score = None, (0.5, 0.0)
    for offset_cm1 in np.linspace(-_MOST_OFFSET_CM1, _MOST_OFFSET_CM1, 81):
        gases, miss = [], np.full(len(height), np.inf)
        for gas, (shift_cm1, strength) in in_view.items():
            apart = np.abs(peak_cm1 - offset_cm1 - shift_cm1[:, None]) / tolerance
            strong = strength > _STRONG
            # A line may hide in its neighbour's peak, but two peaks must be the gas's own.
            seen = (apart[strong] < 2).any(axis=1)
            own_peaks = (apart[strength > _STRONG / 20] < 1).any(axis=0).sum()
            if own_peaks >= 2 and seen @ strength[strong] >= 0.8 * strength[strong].sum():
                gases.append(gas)
                miss = np.minimum(miss, apart.min(axis=0))
        matched = miss < 1
        score = (float(height[matched].sum() / height.sum()), -float(np.sum(miss[matched])))
        if score > best_score:
            best, best_score = Sighting(tuple(gases), float(offset_cm1)), score
    return best


def hydrogen_bands(
    trace: Trace, sighting: Sighting, laser_cm1: float, polarization: Polarization, group: str
) -> list[Band]:
    """Lines closer than the instrument can part are integrated, and later modelled, together."""
    lines = _worth_seeking(sighting.gases, laser_cm1, polarization)
    parts = parts_of(lines, laser_cm1, polarization, group)
    centre_cm1 = np.array([line.shift_cm1 for line in lines]) + sighting.offset_cm1
    reach_cm1 = _REACH_FWHM * trace.resolution_cm1(centre_cm1) + 1.0
    peak_cm1, _ = trace.summits
    near = np.abs(peak_cm1[:, None] - centre_cm1) / reach_cm1
    strength = np.array([part.strength for part in parts])
    lit = (near < 0.5).any(axis=0) | (strength > _FAINT * strength.max())
    foreign_cm1 = peak_cm1[(near > 1).all(axis=1)]
    bands = []
    for members in _clusters(np.flatnonzero(lit).tolist(), centre_cm1, reach_cm1):
        low, high = (centre_cm1 - reach_cm1)[members[0]], (centre_cm1 + reach_cm1)[members[-1]]
        margin = reach_cm1[members[0]] / 2
        if np.any((foreign_cm1 > low - margin) & (foreign_cm1 < high + margin)):
            continue
        area = window_area(trace, low, high, centre_cm1[lit], reach_cm1[lit])
        if area is None or area.value < _LEAST_SIGNAL_TO_NOISE * area.u:
            continue
        inside = np.flatnonzero((centre_cm1 > low) & (centre_cm1 < high))
        main = max(inside, key=lambda n: parts[n].strength)
        bands.append(
            Band(
                name=lines[main].name + (f" +{len(inside) - 1}" if len(inside) > 1 else ""),
                area=area.value,
                u=float(np.hypot(area.u, _LINE_SHAPE_U * area.value)),
                parts=tuple(parts[n] for n in inside),
            )
        )
    return bands


def _in_view(trace: Trace, gas: str, laser_cm1: float) -> tuple[FloatArray, FloatArray]:
    """Shifts, and strengths against the strongest. Q branches count as no stronger than the
    rest, since polarization may all but remove them."""
    lines = [one for one in hydrogen_lines() if one.gas == gas and trace.covers(one.shift_cm1)]
    if not lines:
        return np.empty(0), np.empty(0)
    strength = strengths(lines, laser_cm1, "perpendicular", ROOM_K)
    return np.array([line.shift_cm1 for line in lines]), strength / (strength.max() or 1.0)


def _worth_seeking(
    gases: Sequence[str], laser_cm1: float, polarization: Polarization
) -> list[HydrogenLine]:
    lines = [line for line in hydrogen_lines() if line.gas in gases]
    strength = strengths(lines, laser_cm1, polarization, _HOT_K)
    kept = [one for one, s in zip(lines, strength, strict=True) if s > 1e-6 * strength.max()]
    return sorted(kept, key=lambda line: line.shift_cm1)


def _clusters(
    lines: Sequence[int], centre_cm1: FloatArray, reach_cm1: FloatArray
) -> list[list[int]]:
    clusters: list[list[int]] = []
    for n in lines:
        if clusters and centre_cm1[n] - centre_cm1[clusters[-1][-1]] < 1.8 * reach_cm1[n]:
            clusters[-1].append(n)
        else:
            clusters.append([n])
    return clusters
