import re

import pytest


def test_with_no_terminal_the_demo_prints_the_day_beside_the_truth(cli, home):
    ran = cli("demo", "--ascii")
    assert ran.status == 0
    assert ran.out.isascii()
    assert re.findall(r"^(PASS|FAIL):", ran.out, re.M) == ["PASS", "PASS", "FAIL", "PASS", "PASS"]
    assert "camera shifted" in ran.out
    assert "Residuals" in ran.out
    pairs = re.findall(r"is ([\d.]+) \S+; found ([\d.]+) \+/- ([\d.]+)", ran.out)
    assert len(pairs) == 13
    for true, found, u in pairs:
        assert float(found) == pytest.approx(float(true), abs=4 * float(u))
    assert not home.path.exists()
