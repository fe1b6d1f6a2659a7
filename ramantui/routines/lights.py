"""The engine's hold on lamps and laser: consent, warm-up, switching by hand, and all off."""

import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass

from ramantui.cancel import Cancellation
from ramantui.devices.bench import Bench
from ramantui.devices.trace import Trace
from ramantui.errors import DeviceError, RamantuiError
from ramantui.routines import requests as rq
from ramantui.routines.operator import Operator, confirm, showing_time
from ramantui.routines.procedure import Context

_CONSENT = rq.LaserConsent("The laser is about to emit. Is the beam enclosed, and may it?")


class Lights:
    def __init__(self, bench: Bench, context: Context, operator: Operator) -> None:
        self._bench = bench
        self._context = context
        self._operator = operator
        self._taken_over = False
        self._consented = False
        self._lamps_by_hand: list[str] = []
        self._laser_by_hand_since: float | None = None
        self._laser_known_off = False
        self._announced = rq.Switched()
        self._alarms: set[str] = set()

    @property
    def state(self) -> rq.Switched:
        wired = self._bench.state
        return rq.Switched(
            (*wired.lamps_on, *self._lamps_by_hand),
            wired.laser_on or self._laser_by_hand_since is not None,
        )

    def take_over(self) -> list[str]:
        """Begin from a dark bench, whatever an earlier run left on. Returns warnings."""
        if self._taken_over:
            return []
        warnings = []
        if (laser := self._bench.laser) and laser.is_on():
            if laser.switch_off():
                raise DeviceError("The laser is on, and does not go off.", "Turn its key off.")
            warnings.append("The laser was already on, and was switched off first.")
        for name in self._bench.wired_lamps():
            # A missing lamp matters only to a routine that wants it, and that one will say so.
            with suppress(DeviceError):
                self._bench.switch_lamp(name, False)
        self._taken_over = True
        self._announce()
        return warnings

    def foresee_laser(self) -> None:
        if not self._consented:
            self._operator.notify(rq.Foreseen(_CONSENT))

    def check_ready(self, lamp: str | None, laser: bool) -> None:
        if lamp in self._bench.wired_lamps() and lamp not in self.state.lamps_on:
            self._bench.switch_lamp(str(lamp), False)
        if laser and self._bench.laser and not self.state.laser_on:
            self._bench.laser.check_ready()

    def watch(self) -> None:
        """Called during every wait. Raises if the run must not go on."""
        max_on_s, since = self._context.profile.laser.max_on_s, self._laser_by_hand_since
        if since is not None and time.monotonic() - since > max_on_s:
            raise DeviceError(
                f"The laser has reached its limit of {max_on_s:g} s.",
                "Start again, or raise `max_on_s` in the profile.",
            )
        self._bench.watch(everything=self.state.laser_on)

    @contextmanager
    def awaiting_operator(self) -> Iterator[None]:
        """With the laser on, a person who does not answer may not be there."""
        limit_s, cancel = self._context.profile.laser.unattended_s, self._context.cancel
        deadline = time.monotonic() + limit_s

        def time_out() -> None:
            if self.state.laser_on and time.monotonic() > deadline:
                cancel.request(
                    f"Nobody answered for {limit_s:g} s (`unattended_s`) while the laser was on."
                )

        with cancel.watching(time_out):
            yield

    def switch_lamp(self, name: str, on: bool) -> None:
        if on == (name in self.state.lamps_on):
            return
        if name in self._bench.wired_lamps():
            self._bench.switch_lamp(name, on)
        else:
            self._confirm(rq.Confirm(f"Switch the {name} lamp {'on' if on else 'off'}."))
            (self._lamps_by_hand.append if on else self._lamps_by_hand.remove)(name)
        self._announce()
        if on and (settings := self._context.profile.lamps.get(name)):
            self._warm_up(f"the {name} lamp", settings.warmup_s)

    def switch_laser(self, on: bool) -> None:
        if not on:
            self._laser_off()
        elif not self.state.laser_on:
            self._consented = self._consented or self._confirm(_CONSENT)
            self._laser_on()
            self._warm_up("the laser", self._context.profile.laser.warmup_s)

    def all_off(self) -> list[str]:
        """Returns a sentence for each thing that may still be on. Consent lapses."""
        alarms = self._bench.make_safe()
        if self._laser_by_hand_since is not None:
            alarms.append("Switch the laser off by hand now.")
        alarms += [f"Switch the {name} lamp off by hand now." for name in self._lamps_by_hand]
        self._lamps_by_hand.clear()
        self._laser_by_hand_since = None
        self._consented = self._taken_over = False
        for alarm in alarms:
            # Said once, however the cause is worded at the next try.
            if (gist := alarm.partition(". ")[0]) not in self._alarms:
                self._alarms.add(gist)
                self._operator.notify(rq.Alarm(alarm))
        self._announce()
        return alarms

    def _confirm(self, question: rq.Question) -> bool:
        with self.awaiting_operator():
            return confirm(self._operator, question)

    def _laser_on(self) -> None:
        self._alarms.clear()
        self._bench.enrol_lamps()
        # The screen says so before the light comes, not after.
        self._announce(rq.Switched(self.state.lamps_on, True))
        if self._bench.laser:
            self._bench.laser.switch_on()
        else:
            self._laser_by_hand_since, self._laser_known_off = time.monotonic(), False
            self._confirm(rq.Confirm("Switch the laser on."))

    def _laser_off(self) -> None:
        laser, was_on = self._bench.laser, self.state.laser_on
        if laser is None:
            # It cannot be asked, so the operator is. A profile may have no laser at all.
            if was_on or (self._context.profile.laser.nominal_nm and not self._laser_known_off):
                self._confirm(
                    rq.Confirm(f"{'Switch the laser' if was_on else 'The laser must be'} off.")
                )
            self._laser_by_hand_since, self._laser_known_off = None, True
        elif was_on and (alarm := laser.switch_off()):
            raise DeviceError(alarm, "Then check its cable and power.")
        self._announce()

    def _warm_up(self, what: str, warmup_s: float) -> None:
        if warmup_s:
            self._operator.notify(rq.Say(f"Warming up {what} for {warmup_s:.3g} s", warmup_s))
            with showing_time(self._operator, self._context.cancel, warmup_s):
                self._context.cancel.sleep(warmup_s)

    def _announce(self, state: rq.Switched | None = None) -> None:
        if (state := state or self.state) != self._announced:
            self._announced = state
            self._operator.notify(state)


def trace_of(context: Context) -> Trace | None:
    return Trace(context.trace_path) if context.trace_path else None


def open_bench(context: Context, cancel: Cancellation) -> Bench:
    return Bench(context.profile, cancel, trace_of(context))


def switch_all_off(context: Context) -> list[str]:
    """Between routines: switch off all that we can reach. Returns an alarm for each doubt."""
    with closing(open_bench(context, Cancellation())) as bench:
        return bench.make_safe(everything=True)


@dataclass(frozen=True)
class BenchLook:
    spectrometer_fault: str | None
    laser_on: bool | None
    """None if it is switched by hand, or cannot be asked."""
    drive_nm: float | None = None


def look_at_bench(context: Context) -> BenchLook:
    """Between routines: how things stand. Nothing is switched."""
    fault, laser_on, drive_nm = None, None, None
    with closing(open_bench(context, Cancellation())) as bench:
        with suppress(RamantuiError):
            laser_on = bench.laser.is_on() if bench.laser else None
        with suppress(RamantuiError):
            drive_nm = bench.drive_nm() if context.profile.drive else None
        try:
            if context.source == "device":
                bench.describe()
        except RamantuiError as error:
            fault = error.message
    return BenchLook(fault, laser_on, drive_nm)
