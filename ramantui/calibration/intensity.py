"""The instrument's response."""

from dataclasses import dataclass

from ramantui.calibration.stamp import Stamped
from ramantui.spectrum import FloatArray


@dataclass(frozen=True, eq=False)
class Response:
    """For each row, the factor that multiplies raw counts, and its 1σ. NaN where not known."""

    factor: FloatArray
    u: FloatArray


class IntensityCalibration(Stamped, frozen=True, kw_only=True):
    source: str
