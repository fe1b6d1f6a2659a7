"""A routine's options as a form."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ramantui.routines.catalogue import GROUPS
from ramantui.routines.procedure import Ask, Context, Procedure
from ramantui.tui.bench.desk import Launch
from ramantui.tui.forms.fields import Field, field_for, hints_of
from ramantui.tui.forms.screen import FormScreen
from ramantui.tui.session import Session

_READING = "reading."
_READING_ASKS = {
    "unit": Ask("Unit of x", "cm-1 is Raman shift"),
    "columns": Ask("Columns", "x, then y: headings or numbers"),
    "spectrum": Ask("Spectrum", "which one of several, from 1"),
    "layout": Ask("Layout", "how the spectra run in a table"),
    "decimal": Ask("Decimal mark"),
    "encoding": Ask("Encoding", "such as cp1252"),
    "info": Ask("Info file", "WITec's information file"),
}
# What is worked on heads a form, whatever order its options inherit.
_FIRST = ("name", "against", "files", "lamp_files")
_ALWAYS_NEEDED = ("file", "a", "b", "folder")
_MEASURES = "empty: measure now"


def all_asks(procedure: Procedure[Any, Any]) -> dict[str, Ask]:
    return _READING_ASKS | {name: ask for name, _, ask in hints_of(procedure.options()) if ask}


def option_fields(launch: Launch, context: Context) -> list[Field]:
    fields = [
        field_for(name, hint, getattr(launch.options, name), ask, context)
        for name, hint, ask in hints_of(launch.options)
        if ask is not None
    ]
    return sorted(fields, key=lambda field: field.name not in _FIRST)


def defaults_will_do(launch: Launch, context: Context) -> bool:
    """They do for a routine that can measure for itself, and writes no file."""
    names = {field.name for field in option_fields(launch, context)}
    measures = "files" in names or launch.procedure in GROUPS["Axis"]
    return not names or (measures and context.source != "none" and "output" not in names)


def options_form(session: Session, launch: Launch) -> FormScreen[Launch]:
    context, procedure = session.context, launch.procedure
    fields = [_needing(field, procedure, context) for field in option_fields(launch, context)]
    reads_files = any(field.takes_paths and field.name != "output" for field in fields)
    reading = [
        field_for(
            _READING + name,
            hint,
            getattr(launch.reading, name),
            _READING_ASKS.get(name, Ask(name)),
            context,
        )
        for name, hint, _ in hints_of(launch.reading)
    ]

    def build(values: Mapping[str, Any]) -> Launch:
        own = {field.name: values[field.name] for field in fields}
        how = {k.removeprefix(_READING): v for k, v in values.items() if k not in own}
        return Launch(procedure, replace(launch.options, **own), replace(launch.reading, **how))

    return FormScreen(
        session,
        procedure.title,
        procedure.summary,
        fields,
        build,
        more=("If a file is misread", reading if reads_files else []),
    )


def _needing(field: Field, procedure: Procedure[Any, Any], context: Context) -> Field:
    """Marks a file without which the routine cannot start."""
    if field.name == "output" and procedure in GROUPS["Spectra"]:
        return replace(field, optional=False)
    measured_instead = _MEASURES in field.hint and context.source != "none"
    if field.name not in _ALWAYS_NEEDED and (field.name != "files" or measured_instead):
        return field
    hint = field.hint.removesuffix(_MEASURES).rstrip("; ")
    return replace(field, needed=True, hint=f"{hint}; Enter browses" if hint else "Enter browses")
