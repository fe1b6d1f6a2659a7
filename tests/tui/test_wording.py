import pytest

from ramantui.routines.catalogue import PROCEDURES
from ramantui.tui.wording import reworded


@pytest.mark.parametrize(
    ("command", "remedy", "said"),
    [
        ("check", "Run `ramantui calibrate all`.", "Run 'Full calibration'."),
        ("check", "(`ramantui drive 550` moves it)", "('Move the grating' to 550 moves it)"),
        ("check", "Check the laser (--laser-nm).", "Check the laser ('Laser, nm')."),
        ("water", "Or add --unit nm if it is.", "Or set 'Unit of x' = nm if it is."),
        ("gas fit", "Add --lamp-file or wait.", "Set 'Lamp files' or wait."),
        ("measure", "Add -o FILE.", "Set 'File to write'."),
        ("apply", "Add --force to overwrite it.", "Set 'Overwrite' to overwrite it."),
    ],
)
def test_flags_become_fields_and_commands_titles(command, remedy, said):
    assert reworded(remedy, PROCEDURES[command]) == said


@pytest.mark.parametrize(
    "words",
    [
        "Run `ramantui history recover`.",
        "Give --trace.",
        "a--lamp.txt, --lamp.txt",
        "Mend `drive`.",
    ],
)
def test_what_the_app_has_no_word_for_is_left_alone(words):
    assert reworded(words, PROCEDURES["calibrate wavelength"]) == words
