"""The commented starting profiles."""

from pathlib import Path


def starting_profiles() -> dict[str, Path]:
    packaged = Path(__file__).parent / "starting_profiles"
    folder = packaged if packaged.is_dir() else Path(__file__).parents[2] / "profiles"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}
