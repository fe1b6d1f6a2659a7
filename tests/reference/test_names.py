import pytest

from ramantui.errors import UsageError
from ramantui.reference.lamps import parse_lamp
from ramantui.reference.standards import built_in_standards, find_standard


@pytest.mark.parametrize("text", ["hg,ar", "Hg+Ar", "HgAr", "hg-ar", "mercury, argon"])
def test_a_lamp_as_people_write_it(text):
    assert parse_lamp(text) == ("hg", "ar")


@pytest.mark.parametrize("text", ["Paracetamol", "acetaminophen", "4-Acetamidophenol"])
def test_a_standard_by_any_of_its_names(text):
    assert find_standard(text, built_in_standards()).name == "4-acetamidophenol"


def test_a_slip_gets_a_suggestion():
    with pytest.raises(UsageError, match="Did you mean 'polystyrene'"):
        find_standard("polystirene", built_in_standards())
