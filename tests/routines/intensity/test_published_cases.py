"""Data of Raj, Kato, Witek and Hamaguchi; the expected fits are an independent program's."""

import numpy as np
import pytest

from ramantui.reference.liquids import liquids
from tests.support.intensity import CASES, array, refusal

CALIBRATE = ("calibrate", "intensity", "--json")
VIBRATION, ROTATION = CASES / "band-areas-vibration.csv", CASES / "band-areas-rotation.csv"


@pytest.mark.parametrize(
    ("path", "degree", "kelvin", "u", "c2"),
    [
        (VIBRATION, 2, 297.638, 4.39, {3316.3: 1, 2600: 1.35390, 4000: 0.63119, 4160: 0.54050}),
        (VIBRATION, 1, 297.405, 4.26, {3316.3: 1, 2600: 1.37544, 4000: 0.64165}),
        (ROTATION, 1, 298.629, 1.14, {0: 1, -800: 1.08794, 1400: 0.84611}),
    ],
)
def test_log_fits(cli, path, degree, kelvin, u, c2):
    result = cli(*CALIBRATE, path, "--against", "hydrogen", "--degree", degree).json
    assert result["temperature_k"] == pytest.approx({"value": kelvin, "u": u}, abs=0.05)
    found = 1 / np.interp(list(c2), result["shift_cm1"], result["factor"])
    assert found / found[0] == pytest.approx(list(c2.values()), abs=0.001)


def test_the_order_of_the_rows_does_not_matter(cli, tmp_path):
    lines = VIBRATION.read_text("utf-8").splitlines()
    (tmp_path / "a.csv").write_text("\n".join(lines[:4] + lines[:3:-1]), "utf-8")
    result = cli(*CALIBRATE, tmp_path / "a.csv", "--against", "hydrogen").json
    assert result["temperature_k"]["value"] == pytest.approx(297.638, abs=0.05)


def test_lamp_as_a_black_body(cli):
    result = cli(*CALIBRATE, CASES / "white-lamp.csv", "--against", "blackbody").json
    assert result["temperature_k"]["value"] == pytest.approx(2454.3, abs=2)
    factor = array(result["factor"])
    expected = [0.85162, 0.86573, 0.92839, 1.07419, 1.13455, 1.17242]
    assert factor[[0, 200, 400, 1200, 1500, 1599]] / factor[800] == pytest.approx(
        expected, abs=1e-3
    )
    assert np.isnan(factor).sum() == 38


def test_thermometer(cli, tmp_path):
    rows = [
        f"{one.name},{shift},{area},{u}"
        for one in liquids().values()
        for shift, area, u in zip(one.shift_cm1, one.area, one.u, strict=True)
    ]
    (tmp_path / "a.csv").write_text("\n".join(["liquid,shift_cm1,area,sigma", *rows]))
    result = cli("temperature", tmp_path / "a.csv", "--laser-nm", 532.05, "--json").json
    found = {round(pair["shift_cm1"]): pair["temperature_k"]["value"] for pair in result["pairs"]}
    expected = {218: 300.61, 314: 297.13, 460: 301.97, 383: 300.46, 801: 298.32, 992: 299.12}
    assert found == pytest.approx(expected, abs=0.05)


def test_temperature_from_the_tables_agrees_with_the_thermocouple(cli):
    for path in (VIBRATION, ROTATION):
        found = cli("temperature", path, "--json").json["temperature_k"]
        assert abs(found["value"] - 299.5) < 2 * found["u"] < 10


def edited(tmp_path, path, change):
    """`change` gives a factor for each row from its gas and shift; None drops the row."""
    lines = path.read_text("utf-8").splitlines()
    for gas, branch, j, shift, area, sigma in (line.split(",") for line in lines[4:]):
        if (by := change(gas, float(shift))) is not None:
            lines.append(f"{gas},{branch},{j},{shift},{float(area) * by},{float(sigma) * abs(by)}")
        del lines[4]
    (tmp_path / "a.csv").write_text("\n".join(lines), "utf-8")
    return tmp_path / "a.csv"


@pytest.mark.parametrize(
    ("path", "change", "flags", "words"),
    [
        (ROTATION, lambda _, x: (x / 1000) ** 2 - 0.02, (), "not positive"),
        (VIBRATION, lambda _, x: (3900 - x) / 1000, (), "Line 7 of a.csv"),
        (VIBRATION, lambda _, x: 2 + np.sin(x), (), "scatter by"),
        (ROTATION, lambda gas, _: 1 if gas == "D2" else None, (), "--temperature-k"),
        (VIBRATION, lambda _, x: 1 if x < 2900 else None, (), "too few"),
        (VIBRATION, lambda *_: 1, ("--polarization", "perpendicular"), "--polarization parallel"),
    ],
)
def test_areas_that_give_no_trustworthy_c2_are_refused(cli, tmp_path, path, change, flags, words):
    ran = cli(*CALIBRATE, edited(tmp_path, path, change), "--against", "hydrogen", *flags)
    assert words in refusal(ran)
