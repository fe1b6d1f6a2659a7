import numpy as np

from ramantui.formats.reader import read_file


def test_a_measured_band_is_written_where_it_belongs(cli, start_bench, tmp_path):
    bench = start_bench()
    bench.send(sample="silicon")
    for words in (("wavelength",), ("laser", "--standard", "silicon", "--laser-on")):
        assert cli("calibrate", *words, "--yes").status == 0
    bench.send(sample="polystyrene")
    path = tmp_path / "sample.csv"
    words = ("measure", "-o", path, "--yes", "--laser-on", "--json")
    ran = cli(*words, "--repeats", 2, "--step", 0.5)
    assert (ran.status, ran.json["files"]) == (0, [str(path)])
    (spectrum,) = read_file(path).spectra
    near = np.abs(spectrum.shift_cm1 - 1001.4) < 20
    assert abs(spectrum.shift_cm1[near][spectrum.y[near].argmax()] - 1001.4) < 1.5
    assert spectrum.corrected and not bench.state()["laser_on"]
    again = cli(*words)
    assert "--force" in again.json["error"]["remedy"] and "LASER ON" not in again.err


def test_a_name_that_gives_no_format_is_wrong_usage(cli, tmp_path):
    ran = cli("measure", "-o", tmp_path / "sample.xlsx")
    assert ran.status == 2 and "--format" in ran.err
