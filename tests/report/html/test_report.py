import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest

from ramantui import __version__
from ramantui.plot.figure import Figure, Label, Series
from ramantui.report.html.svg import svg
from ramantui.store.profiles import update_profile
from tests.support.records import HOSTILE, write_neon


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.text = [], set(), ""
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes |= dict(attrs).keys()

    def handle_data(self, data):
        self.text += data


@pytest.fixture
def report(cli, tmp_path):
    def write(*words):
        assert cli("report", "-o", tmp_path / "report.html", "--force", *words).status == 0
        return Page(tmp_path / "report.html")

    return write


def test_a_report_holds_what_an_audit_needs_and_only_text_of_the_users(
    cli, home, start_bench, report
):
    bench = start_bench()
    bench.send(sample="polystyrene")
    update_profile(home.profile_path("sim"), {("description",): HOSTILE})
    assert cli("calibrate", "all", "--yes", "--laser-on", "--operator", HOSTILE).status == 0
    page = report()
    laser = cli("profile", "show", "--json").json["calibration"]["laser"]
    for words in ("ocean-obp", "Serial number", "polystyrene", "Method.", "1σ", __version__):
        assert words in page.text
    assert f"{laser['wavelength_nm']:.2f}" in [
        f"{float(nm):.2f}" for nm in re.findall(r"(\d+\.\d+) ±", page.text)
    ]
    assert f"Operator{HOSTILE}" in page.text and f"Description{HOSTILE}" in page.text
    assert page.tags.count("figure") >= 6 and "script" not in page.tags
    assert not page.attributes & {"src", "href"} and "url(" not in page.text
    assert "PASS" in page.text and "has not been checked" not in page.text

    assert cli("calibrate", "wavelength", "--yes").status == 0
    assert "has not been checked" in report().text


def test_a_copied_profile_is_not_credited_with_another_profiles_run(cli, tmp_path, report):
    cli("calibrate", "wavelength", write_neon(tmp_path / "neon.txt"), "--profile", "lab")
    cli("profile", "copy", "lab", "copy")
    text = report("--profile", "copy").text
    assert "no run that made the wavelength calibration" in text and "(run 1)" not in text


def test_a_refused_run_is_reported_with_its_raw_spectrum(cli, tmp_path, report):
    np.savetxt(tmp_path / "noise.txt", np.random.default_rng(0).normal(size=500))
    assert cli("calibrate", "wavelength", tmp_path / "noise.txt").status == 3
    text = report(1).text
    assert "refused" in text and "Raw: noise" in text


def test_nothing_to_report_writes_nothing(cli, tmp_path):
    assert cli("report", "-o", tmp_path / "report.html").status == 3
    assert not (tmp_path / "report.html").exists()


def drawn(x, y, **more):
    figure = Figure(title='"<', x_label="&", y_label="", series=(Series(x, y),), **more)
    return ElementTree.fromstring(svg(figure))


def test_a_one_pixel_line_survives_in_a_long_spectrum():
    y = np.zeros(100_000)
    y[54_321] = 1
    path = drawn(np.arange(len(y)), y).find(".//path[@class='line s0']").get("d")
    heights = [float(number) for number in re.findall(r"[\d.]+", path.rpartition("h")[0])[1::2]]
    assert max(heights) - min(heights) > 150 and len(heights) < 3000


def test_of_labels_that_collide_the_first_are_kept():
    labels = tuple(Label(5 + n / 100, f"label {n}") for n in range(9))
    texts = [one.text for one in drawn(np.arange(10), np.arange(10), labels=labels).iter("text")]
    assert [text for text in texts if text and "label" in text] == ["label 0", "label 1"]


@pytest.mark.parametrize("y", [[], [1], [2, 2], [np.nan, np.nan], [-1e308, np.inf, 1e308], [0, -1]])
@pytest.mark.parametrize("y_log", [False, True])
def test_odd_data_gives_sound_coordinates(y, y_log):
    picture = drawn(np.arange(len(y)), np.array(y, dtype=float), y_log=y_log)
    assert not any(
        re.search("nan|inf", value) for one in picture.iter() for value in one.attrib.values()
    )
