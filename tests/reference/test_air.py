import pytest

from ramantui.reference import air


@pytest.mark.parametrize(("air_nm", "vacuum_nm"), [(585.24878, 585.41101), (966.54200, 966.80709)])
def test_nist_air_and_vacuum_wavelengths(air_nm, vacuum_nm):
    assert air.air_to_vacuum(air_nm) == pytest.approx(vacuum_nm, abs=2e-5)
    assert air.vacuum_to_air(vacuum_nm) == pytest.approx(air_nm, abs=2e-5)


def test_bakkers_methane_band_in_both_conventions():
    assert air.shift_of_wavelength(775.691, 632.816, "air") == pytest.approx(2910.65, abs=0.01)
    assert air.shift_of_wavelength(775.691, 632.816) == pytest.approx(2909.83, abs=0.01)
    assert air.convert_shift(2910.65, None, "air", "vacuum") == pytest.approx(2909.83, abs=0.02)
