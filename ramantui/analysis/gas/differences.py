"""A sample's reading beside its standards', all corrected in one way or none at all."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ramantui.analysis.gas.measurement import Rule, Window
from ramantui.analysis.gas.positions import (
    Corrected,
    Lamps,
    corrected,
    lamps_for,
    raw_reading,
    reading_in,
    u_between,
)
from ramantui.analysis.gas.timeline import Bracket, Entry, bracket
from ramantui.errors import RefusedError
from ramantui.reference.densimetry import Gas
from ramantui.spectrum import Convention, Quantity

# Allowed for since a lone standard. Le et al. 2021 saw ν0 move by 0.85 cm⁻¹ on one instrument.
_DRIFT_CM1_PER_H = {"CO2": 0.005, "CH4": 0.1}
_SIGNIFICANT = 2.5


@dataclass(frozen=True)
class Reading:
    window: Window
    raw: Quantity
    corrected: Corrected | None

    @property
    def best(self) -> Quantity:
        return self.corrected.reading if self.corrected else self.raw


@dataclass(frozen=True)
class Difference:
    """`value` less `zero` is the densimeter's variable, and `u` its uncertainty."""

    value: float
    zero: float
    u: float
    standards: Bracket
    is_corrected: bool


class Readings:
    """Reads a day's entries, which are in order and in `convention`, by the day's lamps."""

    def __init__(self, entries: Sequence[Entry], convention: Convention) -> None:
        self._entries = [entry for entry in entries if entry.excluded is None]
        self._convention = convention
        self._known: dict[tuple[int, Gas, Rule, float | None], Reading] = {}

    def of(
        self, entry: Entry, gas: Gas, rule: Rule | None = None, laser_nm: float | None = None
    ) -> Reading | None:
        """Uncorrected where the lamps cannot serve the rule."""
        if (window := entry.measurement.window_of(gas)) is None:
            return None
        rule = rule or entry.measurement.rule
        key = (id(entry), gas, rule, laser_nm)
        if key not in self._known:
            lamps = self._lamps(entry, window, gas)
            try:
                fixed = corrected(window, gas, lamps, rule, self._convention, laser_nm)
            except RefusedError:
                fixed = None
            self._known[key] = Reading(window, raw_reading(window, gas), fixed)
        return self._known[key]

    def difference(self, entry: Entry, gas: Gas) -> Difference | None:
        """On corrected readings, unless only uncorrected standards bracket the sample."""
        if (sample := self.of(entry, gas)) is None:
            return None
        laser_nm = sample.corrected.laser_nm if sample.corrected else None
        standards = [
            (one, reading)
            for one in self._of_kind("standard")
            if (reading := self.of(one, gas, entry.measurement.rule, laser_nm))
        ]
        on_same_axis = [
            (one, reading.raw)
            for one, reading in standards
            if reading.window.on_axis_of(sample.window, for_distances=gas == "CO2")
        ]
        raw = _difference(entry, gas, sample.raw, on_same_axis, is_corrected=False)
        if (own := sample.corrected) is None:
            return raw
        alike = [(one, _beside(each.corrected, own)) for one, each in standards if each.corrected]
        value = Quantity(own.reading.value, own.u_repeat)
        fixed = _difference(entry, gas, value, alike, is_corrected=True)
        if not (raw and fixed):
            return raw or fixed
        if len(raw.standards.entries) > len(fixed.standards.entries):
            return raw
        if gas == "CO2" and entry.measurement.rule.method == "auto":
            return _unless_mere_noise(fixed, raw)
        return fixed

    def _of_kind(self, kind: str) -> list[Entry]:
        return [entry for entry in self._entries if entry.measurement.kind == kind]

    def _lamps(self, entry: Entry, window: Window, gas: Gas) -> Lamps:
        if own := lamps_for(window, gas, entry.measurement.lamps):
            return own
        readings = {
            id(one): reading
            for one in self._of_kind("lamp")
            for lamp in one.measurement.lamps
            if lamp.on_axis_of(window) and (reading := reading_in(lamp, gas))
        }
        around = bracket(entry, [one for one in self._entries if id(one) in readings])
        if around is None:
            return []
        return [
            (s, readings[id(one)]) for s, one in zip(around.shares, around.entries, strict=True)
        ]


def _unless_mere_noise(fixed: Difference, raw: Difference) -> Difference:
    """A splitting hardly drifts: unless the lamps show that it did, one correction serves all."""
    u_lamps = math.sqrt(max(fixed.u**2 - raw.u**2, 0.0))
    shown = (fixed.value - fixed.zero) - (raw.value - raw.zero)
    if abs(shown) > _SIGNIFICANT * u_lamps:
        return fixed
    zero = raw.zero * fixed.value / raw.value
    return Difference(fixed.value, zero, fixed.u, raw.standards, is_corrected=True)


def _beside(standard: Corrected, sample: Corrected) -> Quantity:
    """The axis's own error cancels only between readings that rest on the same lines."""
    if (standard.method, standard.lines_nm) == (sample.method, sample.lines_nm):
        return Quantity(standard.reading.value, standard.u_repeat)
    u_sample_axis = math.sqrt(max(sample.reading.u**2 - sample.u_repeat**2, 0.0))
    return Quantity(standard.reading.value, math.hypot(standard.reading.u, u_sample_axis))


def _difference(
    entry: Entry,
    gas: Gas,
    sample: Quantity,
    standards: Sequence[tuple[Entry, Quantity]],
    *,
    is_corrected: bool,
) -> Difference | None:
    if (around := bracket(entry, [one for one, _ in standards])) is None:
        return None
    used = [reading for one, reading in standards if any(one is near for near in around.entries)]
    values = [reading.value for reading in used]
    if len(used) == 1:
        hours = abs(entry.time - around.entries[0].time).total_seconds() / 3600
        so_far = [reading.value for one, reading in standards if one.day == around.entries[0].day]
        u_drift = max(_DRIFT_CM1_PER_H[gas] * hours, float(np.std(so_far)))
    else:
        u_drift = u_between(around.shares, values)
    u = math.hypot(sample.u, u_drift, *np.multiply(around.shares, [one.u for one in used]))
    return Difference(sample.value, float(np.dot(around.shares, values)), u, around, is_corrected)
