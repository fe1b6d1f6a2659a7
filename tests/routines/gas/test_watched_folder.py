import pytest

from ramantui.routines.engine import Engine
from ramantui.routines.gas.sample import GAS_SAMPLE
from ramantui.routines.gas.standard import GAS_STANDARD
from tests.support.devices import Person, context_of
from tests.support.gas import ch4_density


def test_a_day_is_logged_from_the_files_as_they_are_saved(home, gas, methane, tmp_path):
    (tmp_path / "day").mkdir()
    home.profiles_path.mkdir(parents=True)
    home.profile_path("sim").write_text(
        f"[spectrometer]\ndriver = 'folder'\npath = '{tmp_path / 'day'}'\n"
        "settle_s = 0.02\nwait_s = 20\n"
    )

    def measure(procedure, file, fall, drift, **options):
        def vendor_software(notice):
            if str(tmp_path) in getattr(notice, "text", ""):
                methane(file, fall, drift)

        engine = Engine(context_of(home), Person(vendor_software))
        return engine.run(procedure, procedure.options(**options))

    measure(GAS_STANDARD, "a.txt", 0.0, 0.0, time="09:00")
    assert measure(GAS_SAMPLE, "b.txt", -4.0, 0.4, time="10:00", name="FI-1").row.provisional
    measure(GAS_STANDARD, "c.txt", 0.0, 0.8, time="11:00")
    (row,) = gas("table")["rows"]
    assert (row["name"], row["provisional"]) == ("FI-1", False)
    assert row["rho"] == pytest.approx(ch4_density(-4.0), abs=0.002)
