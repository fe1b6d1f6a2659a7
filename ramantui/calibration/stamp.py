"""When a calibration was made, and by which run."""

from datetime import datetime

from ramantui.settings.table import Table


class Stamped(Table, frozen=True, kw_only=True):
    """Both fields are filled in when the calibration is saved."""

    time: datetime | None = None
    run_id: int | None = None
