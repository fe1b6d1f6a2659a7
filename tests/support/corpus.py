"""Other people's spectra, which are not part of the project. Tests skip without them."""

import tomllib

import pytest

from benchmarks.corpus import CORPUS

_MANIFEST = CORPUS / "manifest.toml"
ENTRIES = {
    entry["path"]: entry
    for entry in (tomllib.loads(_MANIFEST.read_text("utf-8"))["file"] if _MANIFEST.exists() else ())
}
needs_corpus = pytest.mark.skipif(not ENTRIES, reason="the corpus of real spectra is absent")


def entries(prefix="", having=None):
    """Manifest entries as test parameters."""
    return [
        pytest.param(entry, id=path)
        for path, entry in ENTRIES.items()
        if path.startswith(prefix) and (having is None or having in entry)
    ]
