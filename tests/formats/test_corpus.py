"""Other people's files, against the figures in their manifest."""

import numpy as np
import pytest

from ramantui.formats.model import NoSpectrumError
from ramantui.formats.reader import read_file
from tests.support.corpus import CORPUS, entries, needs_corpus

pytestmark = needs_corpus


@pytest.mark.parametrize("entry", entries(having="n_points"))
def test_file_gives_the_manifests_values(entry):
    file = read_file(CORPUS / entry["path"])
    spectrum = next(s for s in file.spectra if s.excitation_nm == entry.get("excitation_nm"))
    assert not file.warnings
    assert (len(spectrum.y), spectrum.x_unit) == (entry["n_points"], entry["x_unit"])
    assert len(file.spectra) == entry.get("n_excitation", len(file.spectra))
    for name, values in (("x", spectrum.x), ("y", spectrum.y)):
        if f"{name}_first" in entry:
            expected = [entry[f"{name}_first"], entry[f"{name}_last"]]
            np.testing.assert_allclose(values[[0, -1]], expected, rtol=1e-9)
    for key, axis in (("stored_nm", spectrum.wavelength_nm), ("stored_shift", spectrum.shift_cm1)):
        for row, value in entry.get(key, ()):
            assert axis[row] == pytest.approx(value)
    if file.format != "plain-columns":
        assert file.format == entry["format"]
    if spectrum.laser_nm and "laser_nm" in entry:
        assert spectrum.laser_nm == pytest.approx(entry["laser_nm"], abs=1e-3)
    if spectrum.time and "date" in entry:
        assert spectrum.time.date().isoformat() == entry["date"]
    if spectrum.saturated is not None:
        assert spectrum.saturated.sum() >= entry.get("saturated_points", 0)


@pytest.mark.parametrize("entry", entries("gases/") + entries("standards/"))
def test_headerless_raman_exports_need_no_flag(entry):
    assert not read_file(CORPUS / entry["path"]).spectra[0].x_unit_guessed


def test_information_file_alone_is_refused():
    with pytest.raises(NoSpectrumError, match="holds no spectrum"):
        read_file(CORPUS / "formats/witec_info_sidecar.txt")
