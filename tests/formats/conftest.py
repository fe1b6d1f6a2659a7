import pytest

from ramantui.formats.model import ReadOptions
from ramantui.formats.reader import read_file


@pytest.fixture
def saved(tmp_path):
    """Saves text or bytes under a name that gives no hint of the format."""

    def save(content, name="file"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(saved):
    return lambda content, **options: read_file(saved(content), ReadOptions(**options))
