"""A routine's options as a form."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ramantui.routines.catalogue import GROUPS
from ramantui.routines.procedure import Ask, Context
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


def option_fields(launch: Launch, context: Context) -> list[Field]:
    return [
        field_for(name, hint, getattr(launch.options, name), ask, context)
        for name, hint, ask in hints_of(launch.options)
        if ask is not None
    ]


def defaults_will_do(launch: Launch, context: Context) -> bool:
    """They do for a routine that can measure for itself, and writes no file."""
    names = {field.name for field in option_fields(launch, context)}
    measures = "files" in names or launch.procedure in GROUPS["Axis"]
    return not names or (measures and context.source != "none" and "output" not in names)


def options_form(session: Session, launch: Launch) -> FormScreen[Launch]:
    context, procedure = session.context, launch.procedure
    fields = option_fields(launch, context)
    inputs = [field.name for field in fields if field.takes_paths and field.name != "output"]
    needs_file = "file" in inputs or ("files" in inputs and context.source == "none")
    if needs_file:
        fields = [
            replace(field, hint=field.hint.replace("empty: measure now", "Enter browses"))
            for field in fields
        ]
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
        f"{procedure.summary} Press Enter to start.",
        fields,
        build,
        more=("If a file is misread", reading if inputs else []),
        needs_file=needs_file,
    )
