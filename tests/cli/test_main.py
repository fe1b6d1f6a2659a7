import subprocess
import sys

import pytest

from ramantui import __version__
from ramantui.cli.main import COMMANDS


@pytest.mark.parametrize("words", ["", *COMMANDS])
def test_every_help_has_an_example(cli, words):
    ran = cli(*words.split(), "--help")
    assert ran.status == 0
    assert f"  ramantui {words.removesuffix(' list')}" in ran.out


def test_version(cli):
    assert cli("--version").out.strip() == __version__


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["chek"], "Did you mean 'check'?"),
        (["check", "--limit", "x"], "--limit"),
        (["calibrate", "wavelength", "--laser-nm", "nan"], "--laser-nm"),
        (["calibrate"], "wavelength"),
    ],
)
def test_wrong_usage_exits_2_as_json_too(cli, words, said):
    ran = cli(*words, "--json")
    assert ran.status == 2
    assert said in "{message} {remedy}".format(**ran.json["error"])


@pytest.mark.parametrize("words", [["--help", "--ascii"], ["check", "--help", "--ascii"]])
def test_help_can_be_ascii(cli, words):
    assert cli(*words).out.isascii()


def test_help_imports_nothing_heavy():
    probe = "import sys; from ramantui.cli.main import main; main(['--help']); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", probe], capture_output=True, text=True, check=True
    )
    assert not {"numpy", "scipy", "textual"} & set(loaded.stdout.split())
