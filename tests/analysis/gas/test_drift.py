import numpy as np
import pytest

from ramantui.analysis.gas.drift import weights

# Bakker 2021, figure 3: silicon under He-Ne, and how high three neon lines read, in pm.
LINES_NM, HIGH_PM = np.array([650.65277, 653.28824, 659.89528]), np.array([3.98, 3.64, -1.98])


@pytest.mark.parametrize(
    ("method", "lines", "high_pm"),
    [
        ("one-point", [0, 1, 2], 3.64),
        ("bracket", [0, 1, 2], 2.72),
        ("bracket", [0, 2], 1.59),
        ("regression", [0, 1, 2], 2.05),
    ],
)
def test_bakkers_worked_corrections(method, lines, high_pm):
    measured = (LINES_NM + HIGH_PM / 1000)[lines]
    (found,) = weights(method, measured, np.array([654.382])) @ HIGH_PM[lines]
    assert found == pytest.approx(high_pm, abs=0.015)


def test_segment_scales_a_distance_and_mean_leaves_it():
    true, measured = np.array([1116.0, 1446.5]), np.array([1116.4, 1447.6])
    bands = np.array([1285.4, 1388.7])
    distance = {
        method: np.diff(bands + weights(method, measured, bands) @ (true - measured))[0]
        for method in ("segment", "mean")
    }
    assert distance == pytest.approx({"segment": 103.3 * 330.5 / 331.2, "mean": 103.3})
