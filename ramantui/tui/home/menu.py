"""All that can be done from Home, and what follows on from a run."""

from collections.abc import Mapping
from functools import partial
from importlib import import_module
from typing import Any

from ramantui.errors import RamantuiError
from ramantui.routines.catalogue import GROUPS, PROCEDURES
from ramantui.routines.procedure import Procedure, Result
from ramantui.tui.bench.desk import Launch
from ramantui.tui.forms.fields import Field
from ramantui.tui.forms.screen import FormScreen
from ramantui.tui.home.standing import usual_calibration
from ramantui.tui.session import Entry, Session

# Key, package, title and summary. A package's `open_screen` is imported when first wanted.
_SCREENS = (
    ("l", "live", "Live view", "Watch the spectrum, zoom in, and read peaks."),
    ("g", "gas", "Gas day", "Today's standards, samples and densities."),
    ("h", "history", "History and report", "Past runs, control charts, restore, report."),
    ("p", "profiles", "Profiles", "Set up, switch, copy or edit an instrument."),
)


def menu(session: Session) -> dict[str, list[Entry]]:
    screens = [
        Entry(title, summary, partial(_open_screen, session, package), key)
        for key, package, title, summary in _SCREENS
    ]
    keyed = {usual_calibration(session.context): "c", "check": "k"}
    daily = [_routine_entry(session, PROCEDURES[name], key) for name, key in keyed.items()]
    others = {
        group: [_routine_entry(session, one) for one in procedures if one.name not in keyed]
        for group, procedures in GROUPS.items()
    }
    return {"Every day": [*daily, *screens], **others, "Logbook": [_operator_entry(session)]}


def next_entry(session: Session, due: str | None) -> Entry | None:
    """What Home offers first. `due` is the routine that the calibration calls for."""
    if session.context.profile_path is None:
        summary = "A few questions, so that calibrations can be kept."
        return Entry("Set up an instrument", summary, partial(_set_up, session))
    name = "doctor" if session.bench.state.fault else due
    return _tour_entry(session) or (_routine_entry(session, PROCEDURES[name]) if name else None)


def _routine_entry(session: Session, procedure: Procedure[Any, Any], key: str = "") -> Entry:
    start = partial(session.start, procedure)
    return Entry(procedure.title, procedure.summary, start, key, procedure)


def _tour_entry(session: Session) -> Entry | None:
    tour = session.tour
    if tour is None or (stop := tour.next_stop) is None:
        return None

    def go() -> None:
        launch = Launch(*tour.arrive(stop))
        session.open_profile(tour.profile_path(stop.bench))
        session.launch(launch)

    return Entry(f"Tour {tour.place}: {stop.title}", stop.story, go)


def follow_up(
    session: Session, procedure: Procedure[Any, Any], outcome: Result | RamantuiError
) -> Entry | None:
    """The tour's next stop, the routine that mends a failure, or the check of a new axis."""
    if isinstance(outcome, RamantuiError):
        return None
    rejected = outcome.changes() and not outcome.saved
    if (tour := session.tour) and not rejected and tour.passed(procedure):
        home = partial(session.open_profile, tour.profile_path("default"))
        return _tour_entry(session) or Entry("Explore on your own", "That was the day.", home)
    name = getattr(outcome, "mend", None)
    if outcome.saved:
        calibrations = session.context.profile.calibration
        after_lamp = "check" if calibrations.laser else "calibrate laser"
        name = {
            "calibrate wavelength": after_lamp,
            "calibrate laser": "check",
            "calibrate shift": "check",
            "history restore": "check",
        }.get(procedure.name)
    return _routine_entry(session, PROCEDURES[name]) if name in PROCEDURES else None


def _operator_entry(session: Session) -> Entry:
    def take(values: Mapping[str, Any]) -> bool:
        session.context.operator_name = values["name"]
        return True

    def ask() -> None:
        field = Field(name="name", label="Your name", kind=str, value=session.context.operator_name)
        session.app.push_screen(FormScreen(session, title, summary, [field], take))

    title, summary = "Operator", "Say who is at the bench, for the logbook and reports."
    return Entry(title, summary, ask)


def _set_up(session: Session) -> None:
    from ramantui.tui.profiles.guide import start_guide

    start_guide(session)


def _open_screen(session: Session, package: str) -> None:
    import_module(f"ramantui.tui.{package}.screen").open_screen(session)
