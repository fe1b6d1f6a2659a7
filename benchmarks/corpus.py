"""Where the corpus of other people's spectra is. It is not part of the project."""

import os
from pathlib import Path

CORPUS = Path(os.environ.get("RAMANTUI_CORPUS", Path(__file__).parents[2] / "shared" / "corpus"))
