"""The benches on offer: optics, devices, and the profile that connects to them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import tomlkit

from firmware_sim.firmware.cobolt import CoboltFirmware
from firmware_sim.firmware.lcus import LcusFirmware
from firmware_sim.firmware.qe_pro import QeProFirmware
from firmware_sim.link import Firmware
from firmware_sim.optics import Optics
from firmware_sim.world import World


@dataclass(frozen=True)
class Device:
    driver: str
    firmware: Callable[[World], Firmware]
    baud: int


@dataclass(frozen=True, kw_only=True)
class Bench:
    optics: Optics
    full_scale: int
    laser_nm: float
    lamps: tuple[str, ...]
    devices: Mapping[str, Device]

    def profile(self, ports: Mapping[str, str]) -> str:
        def wiring(role: str) -> dict[str, object]:
            device = self.devices[role]
            return {"driver": device.driver, "port": ports[role], "baud": device.baud}

        optics = self.optics
        return tomlkit.dumps(
            {
                "format": 1,
                "spectrometer": wiring("spectrometer"),
                "lamps": {
                    name: wiring("lamps") | {"channel": channel}
                    for channel, name in enumerate(self.lamps, 1)
                },
                "laser": {"nominal_nm": self.laser_nm} | wiring("laser"),
                "geometry": {
                    "grating": "transmission" if optics.transmission else "reflection",
                    "grooves_per_mm": optics.grooves_per_mm,
                    "focal_mm": optics.focal_mm,
                    "half_angle_deg": optics.half_angle_deg,
                    "pixel_um": optics.pixel_um,
                },
            }
        )


BENCHES = {
    "default": Bench(
        optics=Optics(
            grooves_per_mm=1200,
            focal_mm=150,
            half_angle_deg=15,
            pixel_um=24,
            pixels=1024,
            centre_nm=602,
            line_fwhm_px=2.6,
        ),
        full_scale=0x3FFFF,
        laser_nm=532.0,
        lamps=("ne", "white"),
        devices={
            "spectrometer": Device("ocean-obp", QeProFirmware, 115200),
            "lamps": Device("lcus", LcusFirmware, 9600),
            "laser": Device("cobolt", CoboltFirmware, 115200),
        },
    ),
}
