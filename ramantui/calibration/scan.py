"""The result of stepping the grating across a band."""

from ramantui.calibration.stamp import Stamped


class ScanCalibration(Stamped, frozen=True, kw_only=True):
    """How finely the drive can place a band."""
