import numpy as np
import pytest
from numpy.testing import assert_allclose

from ramantui.errors import RefusedError
from tests.support.formats import jcamp

VALUES = np.array([1, 2, 3, 3, 2, 1, 0, -1, -2, -3])


@pytest.mark.parametrize(
    "data",
    [
        "100 1 2 3 3 2\n600 1 0 -1 -2 -3",
        "100 1.0E+00 2E0 3 3 2, 1, 0, -1e+0, -2, -.3E1",
        "100+1+2+3+3+2+1+0-1-2-3",
        "100ABCCBA@abc",
        "100ABCT\n500BA@abc",
        "100AJJ%jjjjjj\n1000c",
        "100AJT%jT\n600AjV",
        "100AJSJS%Sj\n500BjW\n1000@",
    ],
    ids=["AFFN", "exponents", "PAC", "SQZ", "SQZDUP", "DIF", "DIFDUP", "blank last check"],
)
def test_every_form_gives_the_same_values(read, data):
    (spectrum,) = read(jcamp(data, 10)).spectra
    assert_allclose([spectrum.shift_cm1, spectrum.y], [np.arange(100, 1001, 100), VALUES / 2])


def test_squeezed_five_is_not_an_exponent(read):
    assert_allclose(read(jcamp("100E01J2e5", 3)).spectra[0].y * 2, [501, 513, -55])


@pytest.mark.parametrize(
    "data", ["1,2; 3,?; 5.5,6", "1 2\n3 ?\n5.5 6", "1,0, 2,0\n3,0, ?\n5,5, 6,0"]
)
def test_pairs(read, data):
    (spectrum,) = read(jcamp(data, 3, "(XY..XY)", "##XFACTOR=100\n").replace("?", "4")).spectra
    assert_allclose([spectrum.x, spectrum.y], [[100, 300, 550], [1, 2, 3]])


def test_linked_blocks_are_several_spectra(read):
    blocks = jcamp("100ABC", 3) + jcamp("100CBA", 3, records="##LONGDATE=2016/02/11 08:39:28\n")
    first, second = read(f"##TITLE=both\n##JCAMP-DX=5\n##BLOCKS=2\n{blocks}##END=\n").spectra
    assert (first.y[0], second.y[0], second.time.day) == (0.5, 1.5, 11)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (jcamp("100AJJ\n300DJJJJJJJ", 10), "check value"),
        (jcamp("100ABC", 10), "3 of the 10"),
        (jcamp("100ABCDE", 3), "more than the 3"),
        (jcamp("100AJZ99999999999", 10), "repeat count"),
        (jcamp("100ABC", 10**12), "limit"),
        (jcamp("100ABC", 3)[:-7], "cut off"),
        (jcamp("1,2", 1).replace("XYDATA", "PEAK TABLE"), "peak tables"),
    ],
)
def test_refusals(read, text, cause):
    with pytest.raises(RefusedError, match=cause):
        read(text)


def test_another_kind_of_spectrum_is_read_with_a_warning(read):
    text = jcamp("100ABCCBA@abc", 10).replace("##XYDATA", "##DATA TYPE=INFRARED SPECTRUM\n##XYDATA")
    assert "may not be a Raman spectrum" in read(text).warnings[0]
