"""What the screens share: the profile in use, the bench, and the way to start a routine."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ramantui.calibration.profile import Profile
from ramantui.errors import RamantuiError
from ramantui.report.terminal import Typesetter
from ramantui.routines.procedure import Context, Procedure
from ramantui.routines.requests import Question
from ramantui.store.profiles import load_profile
from ramantui.tui.bench.desk import BenchDesk, Launch
from ramantui.tui.bench.link import Link
from ramantui.tui.wording import reworded

if TYPE_CHECKING:
    from ramantui.tui.app import RamanApp
    from ramantui.tui.demo.tour import Tour


@dataclass(frozen=True)
class Opening:
    """How the app starts."""

    context: Context
    problem: RamantuiError | None = None
    """Why no profile could be opened."""
    guide: bool = False
    """There is no profile yet: begin with the set-up guide."""
    tour: "Tour | None" = None


@dataclass(frozen=True)
class Entry:
    """Something that the operator can choose to do."""

    title: str
    summary: str
    open: Callable[[], object]
    key: str = ""
    procedure: Procedure[Any, Any] | None = None


class Session:
    def __init__(
        self,
        app: "RamanApp",
        opening: Opening,
        link: Link,
        bench_changed: Callable[[], object],
        *,
        ascii_only: bool,
    ) -> None:
        self.app = app
        self.opening = opening
        self.context = opening.context
        self.tour = opening.tour
        self.typesetter = Typesetter(ascii_only, reworded)
        self.bench = BenchDesk(link, bench_changed, self._stand_in)
        self.folder = Path.cwd()
        """Where a file was last picked."""
        self.bench.look(self.context)

    def open_profile(self, path: Path) -> None:
        self.use(load_profile(path), path)

    def use(self, profile: Profile, path: Path | None = None) -> None:
        self.context = replace(self.context, profile=profile, profile_path=path, dark=None)
        self.bench.look(self.context)

    def reread_profile(self) -> None:
        """Take up changes made outside the app. A dry run keeps its own."""
        context = self.context
        if context.profile_path is None or context.dry_run or self.bench.state.busy:
            return
        if (profile := load_profile(context.profile_path)) != context.profile:
            self.use(profile, context.profile_path)

    def start(self, procedure: Procedure[Any, Any], *, ask: bool = False, **preset: Any) -> None:
        """Run a routine, after its form if that is asked for or the defaults will not do."""
        from ramantui.tui.forms.options import defaults_will_do, options_form

        launch = Launch(procedure, procedure.options(**preset))
        if ask or not defaults_will_do(launch, self.context):
            self.app.push_screen(options_form(self, launch), self.launch)
        else:
            self.launch(launch)

    def launch(self, launch: Launch | None) -> None:
        from ramantui.tui.routine.screen import RoutineScreen

        if launch is not None:
            self.app.push_screen(RoutineScreen(self, launch))

    def typesetter_for(self, procedure: Procedure[Any, Any] | None) -> Typesetter:
        """One that calls a routine's flags by the labels of its form."""
        return replace(self.typesetter, reword=lambda words: reworded(words, procedure))

    def all_off_words(self) -> str:
        profile = self.context.profile
        drivers = [profile.laser.driver, *(lamp.driver for lamp in profile.lamps.values())]
        if "manual" in drivers:
            return "All that the app can switch is off. Switch off the rest by hand."
        return "Lamps and laser are off."

    def _stand_in(self, question: Question) -> bool:
        return self.tour is not None and self.tour.stand_in(question)
