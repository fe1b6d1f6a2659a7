"""The tables that say which devices there are and how to reach them."""

from typing import Annotated

import msgspec

from ramantui.settings.table import LaserNm, NonNegative, Positive, Table


class PortSettings(Table, frozen=True, kw_only=True):
    port: str | None = None
    baud: Annotated[int, msgspec.Meta(gt=0, le=12_000_000)] | None = None


class SpectrometerSettings(PortSettings, frozen=True, kw_only=True):
    driver: str
    path: str | None = None
    max_exposure_s: Positive = 10.0


class LampSettings(PortSettings, frozen=True, kw_only=True):
    """One `[lamps.NAME]` table. The name is what glows: "ne", "hg-ar", or "white"."""

    driver: str = "manual"
    channel: Annotated[int, msgspec.Meta(ge=0, le=255)] = 1
    warmup_s: NonNegative = 0.0


class LaserSettings(PortSettings, frozen=True, kw_only=True):
    nominal_nm: LaserNm | None = None
    driver: str = "manual"
    warmup_s: NonNegative = 0.0
    max_on_s: Positive = 1800.0
