"""The `[gas]` table."""

from ramantui.settings.table import Table


class GasSettings(Table, frozen=True, kw_only=True):
    """How a lab runs its gas day."""
