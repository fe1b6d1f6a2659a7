"""A profile: one optical set-up, as the user described it, with the calibrations in force."""

import msgspec

from ramantui.calibration.axis import AxisCalibration, LaserCalibration
from ramantui.calibration.intensity import IntensityCalibration
from ramantui.calibration.scan import ScanCalibration
from ramantui.settings.axis import CheckSettings, Geometry, StandardSettings
from ramantui.settings.devices import (
    DriveSettings,
    LampSettings,
    LaserSettings,
    SpectrometerSettings,
)
from ramantui.settings.gas import GasSettings
from ramantui.settings.table import Table

PROFILE_FORMAT = 1


class Calibrations(Table, frozen=True, kw_only=True):
    wavelength: AxisCalibration | None = None
    laser: LaserCalibration | None = None
    shift: AxisCalibration | None = None
    """An axis straight from a standard. While present it outranks wavelength and laser."""
    intensity: IntensityCalibration | None = None
    scan: ScanCalibration | None = None


class Profile(Table, frozen=True, kw_only=True):
    format: int = PROFILE_FORMAT
    description: str = ""
    spectrometer: SpectrometerSettings | None = None
    lamps: dict[str, LampSettings] = msgspec.field(default_factory=dict)
    laser: LaserSettings = LaserSettings()
    drive: DriveSettings | None = None
    geometry: Geometry = Geometry()
    check: CheckSettings = CheckSettings()
    standards: dict[str, StandardSettings] = msgspec.field(default_factory=dict)
    gas: GasSettings = GasSettings()
    calibration: Calibrations = Calibrations()

    @property
    def laser_nm(self) -> float | None:
        """Calibrated, or else nominal."""
        calibrated = self.calibration.laser
        return calibrated.wavelength_nm if calibrated else self.laser.nominal_nm
