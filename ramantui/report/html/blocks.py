"""The parts of a view, as HTML."""

from collections.abc import Iterable, Iterator

from ramantui.plot.figure import Figure
from ramantui.report.html.markup import Html, tag
from ramantui.report.html.svg import legend, svg
from ramantui.report.view import Table, View

_MAIN_HEIGHT, _LESSER_HEIGHT = 250, 170
_LONGEST_UNBROKEN = 18


def view_blocks(view: View) -> Iterator[Html]:
    yield facts(view.facts)
    for n, one in enumerate(view.figures):
        yield figure(one, _LESSER_HEIGHT if n else _MAIN_HEIGHT)
    yield from map(table, view.tables)
    yield from (tag("p", note) for note in view.notes)
    if view.method:
        yield tag("p", tag("b", "Method. "), view.method, class_="method")


def facts(pairs: Iterable[tuple[str, str]]) -> Html:
    return tag("dl", *(tag("div", tag("dt", name), tag("dd", value)) for name, value in pairs))


def figure(shown: Figure, height: int = _LESSER_HEIGHT) -> Html:
    caption = tag("figcaption", tag("b", shown.title), Html(legend(shown)))
    return tag("figure", caption, Html(svg(shown, height)))


def table(shown: Table) -> Html:
    head = tag("tr", *(tag("th", heading) for heading in shown.headings))
    rows = (tag("tr", *map(_cell, row)) for row in shown.rows)
    return tag("table", tag("caption", shown.title), tag("thead", head), tag("tbody", *rows))


def warnings(sentences: Iterable[str]) -> Iterator[Html]:
    return (tag("p", tag("b", "Warning: "), one, class_="warning") for one in sentences)


def _cell(text: str) -> Html:
    return tag("td", text, class_="short") if len(text) <= _LONGEST_UNBROKEN else tag("td", text)
