import sys
from contextlib import suppress

import numpy as np
import pytest

from ramantui.cancel import Cancellation
from ramantui.devices.folder import WatchedFolder
from ramantui.errors import DeviceError, StorageError
from ramantui.routines import requests as rq
from ramantui.routines import sources
from ramantui.settings.devices import SpectrometerSettings
from tests.support.devices import Person, context_of, perform


def watch(folder, cancel=None, **keys):
    keys = {"path": ".", "settle_s": 0.02, "wait_s": 0.15, "reconnect_s": 0} | keys
    return WatchedFolder(
        SpectrometerSettings(driver="folder", **keys), folder, cancel or Cancellation()
    )


def table(level):
    return "".join(f"{500 + n / 10}\t{level + n % 7}\n" for n in range(200))


def test_old_hidden_empty_and_temporary_files_are_not_taken(tmp_path):
    (tmp_path / "old.txt").write_text("1\n")
    folder = watch(tmp_path)
    for name in (".hidden.txt", "~$lock.txt", "new.txt.part"):
        (tmp_path / name).write_text("1\n")
    (tmp_path / "empty.txt").touch()
    with pytest.raises(DeviceError, match="No spectrum was saved"):
        folder.next_file()


def test_a_file_that_is_saved_again_counts(tmp_path):
    path = tmp_path / "same.txt"
    path.write_text("1\n")
    folder = watch(tmp_path, wait_s=20)
    path.write_text("22\n")
    assert folder.next_file() == path


def test_a_growing_file_is_taken_only_once_it_is_whole(tmp_path):
    cancel, path = Cancellation(), tmp_path / "slow.txt"
    folder, lines = watch(tmp_path, cancel, wait_s=20), iter(range(12))

    def append():
        with suppress(StopIteration), path.open("a") as file:
            print(next(lines), file=file)

    with cancel.watching(append):
        assert len(folder.next_file().read_text().split()) == 12


@pytest.mark.skipif(sys.platform != "linux", reason="asks the kernel who is writing")
def test_a_writer_that_pauses_is_waited_for(tmp_path):
    folder = watch(tmp_path)
    with (tmp_path / "paused.txt").open("w") as file:
        print("1", file=file, flush=True)
        with pytest.raises(DeviceError):
            folder.next_file()
    assert folder.next_file().name == "paused.txt"


def test_a_missing_folder_or_bad_pattern_has_a_remedy(tmp_path):
    with pytest.raises(DeviceError, match="mount it"):
        watch(tmp_path / "absent")
    with pytest.raises(StorageError, match="pattern"):
        watch(tmp_path, pattern="/etc/*")


def test_routines_say_what_to_record_and_pass_over_other_files(home, tmp_path):
    saved = tmp_path / "saved"
    saved.mkdir()
    home.profiles_path.mkdir(parents=True)
    home.profile_path("sim").write_text(
        f"[spectrometer]\ndriver = 'folder'\npath = '{saved}'\nsettle_s = 0.02\nwait_s = 20\n"
    )

    def vendor_software(notice):
        if "of the ne lamp" in getattr(notice, "text", ""):
            (saved / "a picture.png").write_bytes(b"\x89PNG\r\n\x1a\n" + bytes(99))
            (saved / "neon.txt").write_text(table(100))
        elif "2 spectra, one a file, of calcite" in getattr(notice, "text", ""):
            (saved / "one.txt").write_text(table(200))
            (saved / "two.txt").write_text(table(300))

    def both(context):
        lamp = yield from sources.lamp_spectra(context, (), "ne")
        return lamp + (yield from sources.sample_spectra(context, (), "calcite", repeats=2))

    person = Person(vendor_software)
    spectra, _ = perform(context_of(home), both, person)
    assert [np.min(one.y) for one in spectra] == [100, 200, 300]
    assert all(one.time for one in spectra)
    assert not person.saw(rq.Question)
