"""Where stored data lives, and which profile a command uses."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from ramantui.errors import UsageError, suggest

_PROFILE_NAME = re.compile(r"\w[\w .+-]{0,79}")


@dataclass(frozen=True)
class Home:
    path: Path

    @classmethod
    def default(cls) -> "Home":
        if chosen := os.environ.get("RAMANTUI_HOME"):
            return cls(Path(chosen).expanduser())
        import platformdirs

        return cls(platformdirs.user_data_path("ramantui", appauthor=False))

    @property
    def logbook_path(self) -> Path:
        return self.path / "logbook.sqlite"

    @property
    def choice_path(self) -> Path:
        """Holds the name or path that `profile use` chose."""
        return self.path / "current-profile"

    def profile_names(self) -> list[str]:
        return sorted(path.stem for path in (self.path / "profiles").glob("*.toml"))

    def profile_path(self, name_or_path: str) -> Path:
        if name_or_path.lower().endswith(".toml"):
            return Path(name_or_path).expanduser()
        if not _PROFILE_NAME.fullmatch(name_or_path):
            raise UsageError(
                f"'{name_or_path}' cannot be the name of a profile.",
                "Use letters, digits and dashes, or give a path that ends in .toml.",
            )
        return self.path / "profiles" / f"{name_or_path}.toml"

    def existing_profile_path(self, name_or_path: str) -> Path:
        path = self.profile_path(name_or_path)
        if not path.exists():
            names = self.profile_names()
            raise UsageError(
                f"There is no profile '{name_or_path}'.",
                suggest(name_or_path, names) if names else "Start `ramantui` to set one up.",
            )
        return path

    def usual_profile_path(self) -> Path | None:
        """The profile chosen by `profile use`, or the only one; None if there is none."""
        if self.choice_path.is_file():
            return self.existing_profile_path(self.choice_path.read_text("utf-8").strip())
        names = self.profile_names()
        if len(names) > 1:
            raise UsageError(
                f"There are several profiles: {', '.join(names)}.",
                "Name one with --profile, choose one with `ramantui profile use`, "
                "or add --no-profile.",
            )
        return self.profile_path(names[0]) if names else None
