"""The engine's hold on lamps and laser: consent, warm-up, switching by hand, and all off."""

from ramantui.devices.bench import Bench
from ramantui.errors import CancelledError
from ramantui.routines.operator import Operator
from ramantui.routines.procedure import Context
from ramantui.routines.requests import Alarm, Confirm, LaserConsent, Say, Switched
from ramantui.settings.devices import LampSettings

_LASER = "the laser"


class Lights:
    def __init__(self, bench: Bench, context: Context, operator: Operator) -> None:
        self._bench = bench
        self._context = context
        self._operator = operator
        self._consented = False
        self._on_by_hand: list[str] = []

    def confirm(self, question: Confirm | LaserConsent) -> bool:
        if not self._operator.ask(question):
            raise CancelledError("The run was cancelled.", "The profile is as it was.")
        return True

    def switch_lamp(self, name: str, on: bool) -> None:
        settings = self._context.profile.lamps.get(name, LampSettings())
        if settings.driver == "manual":
            self._by_hand(f"the {name} lamp", on)
        else:
            self._bench.switch_lamp(name, on)
        self._settle(f"the {name} lamp", settings.warmup_s if on else 0)

    def switch_laser(self, on: bool) -> None:
        if on == (self._bench.state.laser_on or _LASER in self._on_by_hand):
            return
        if on and not self._consented:
            self._consented = self.confirm(
                LaserConsent("The laser is about to emit. Is the beam enclosed, and may it?")
            )
        settings = self._context.profile.laser
        if settings.driver == "manual":
            self._by_hand(_LASER, on)
        else:
            self._bench.switch_laser(on)
        self._settle(_LASER, settings.warmup_s if on else 0)

    def all_off(self) -> list[str]:
        """Returns a sentence for each thing that may still be on."""
        was = self._bench.state
        alarms = self._bench.make_safe()
        alarms += [f"Switch {what} off by hand now." for what in self._on_by_hand]
        self._on_by_hand.clear()
        for alarm in alarms:
            self._operator.notify(Alarm(alarm))
        if self._bench.state != was:
            self._announce()
        return alarms

    def _by_hand(self, what: str, on: bool) -> None:
        if on:
            self._on_by_hand.append(what)
        self.confirm(Confirm(f"Switch {what} {'on' if on else 'off'}."))
        if not on and what in self._on_by_hand:
            self._on_by_hand.remove(what)

    def _settle(self, what: str, warmup_s: float) -> None:
        self._announce()
        if warmup_s:
            self._operator.notify(Say(f"Warming up {what}", warmup_s))
            self._context.cancel.sleep(warmup_s)

    def _announce(self) -> None:
        state = self._bench.state
        laser_on = state.laser_on or _LASER in self._on_by_hand
        self._operator.notify(Switched(state.lamps_on, laser_on))
