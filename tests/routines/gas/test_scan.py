import numpy as np
import pytest


def test_files_of_a_scan_give_the_shift_with_a_hot_pixel_beside_the_band(cli, tmp_path):
    rng = np.random.default_rng(0)
    for step in range(25):
        nm = 572 + 0.04 * np.arange(128) + 0.004 * step
        counts = rng.poisson(100 + 8000 / (1 + ((nm - 574.4712) / 0.06) ** 2))
        counts[64] += 40000
        table = np.column_stack([nm, counts])
        np.savetxt(tmp_path / f"{step:02}.txt", table, "%.4f", "\t", header="nm\tcounts")
    ran = cli("scan", *sorted(tmp_path.glob("*.txt")), "--laser-nm", 532.04, "--json")
    # Bakker 2021 has this band at 1388.27 cm⁻¹ in air, which is 1387.87 in vacuum.
    assert ran.json["position_cm1"]["value"] == pytest.approx(1387.87, abs=0.06)
    assert ran.json["hot_pixels"] == [64]
