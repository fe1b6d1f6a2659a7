"""The view of the list of runs."""

from ramantui.report.view import Table, View
from ramantui.routines.records.history import Entry, HistoryResult
from ramantui.store.logbook import Run


def view(result: HistoryResult) -> View:
    if not result.runs:
        return View()
    title = f"History of '{result.profile}'" if result.profile else "History"
    mixed = not result.profile and any(run.profile for run in result.runs)
    rows = tuple(
        (
            str(run.id),
            f"{run.time:%Y-%m-%d %H:%M}",
            f"({run.profile or 'no profile'}) " * mixed + summary(run),
        )
        for run in reversed(result.runs)
    )
    return View(tables=(Table(title, ("Run", "Time", "What happened"), rows),))


def summary(run: Entry) -> str:
    word = outcome(run)
    said = word == "done" or run.message.lower().startswith(word.lower())
    return f"{run.routine}{'' if said else f', {word}'}. {run.message}".rstrip()


def outcome(run: Entry | Run) -> str:
    """In a word, keeping a check that failed apart from a run that broke down."""
    if run.status == "done" and (run.routine == "check" or not run.passed):
        return "PASS" if run.passed else "FAIL"
    return {"started": "running", "failed": "error"}.get(run.status, run.status)
