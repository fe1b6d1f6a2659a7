"""What one run leaves behind: its pages in the logbook, and its changes to the profile."""

from datetime import datetime
from typing import Any

from msgspec.structs import replace

from ramantui.calibration.stamp import Stamped
from ramantui.errors import CancelledError, RamantuiError, RefusedError
from ramantui.routines.procedure import Context, Procedure, Result
from ramantui.spectrum import Spectrum
from ramantui.store.logbook import Status
from ramantui.store.profiles import update_profile, with_changes


class Recorder:
    def __init__(self, context: Context, procedure: Procedure[Any, Any], options: object) -> None:
        self._context = context
        self.warnings: list[str] = []
        self.run_id: int | None = None
        if procedure.logged and not context.dry_run:
            self.run_id = context.logbook.begin(
                context.profile_name, procedure.name, context.operator_name, options
            )

    def frame(self, spectrum: Spectrum) -> None:
        if self.run_id is not None:
            self._context.logbook.add_frame(self.run_id, spectrum)

    def finish(self, result: Result) -> None:
        if self.run_id is not None:
            self._context.logbook.add_result(
                self.run_id, result, result.verdict(), result.metrics()
            )

    def accept(self, result: Result) -> bool:
        """Put the result in force. Returns whether it was saved, too."""
        context = self._context
        now = datetime.now().astimezone().replace(microsecond=0)
        changes = {
            key: replace(new, time=now, run_id=self.run_id) if isinstance(new, Stamped) else new
            for key, new in result.changes().items()
        }
        if context.profile_path is None or context.dry_run:
            context.profile = with_changes(context.profile, changes)
            return False
        context.profile = update_profile(context.profile_path, changes)
        self._event("accepted", result.verdict())
        return True

    def reject(self, result: Result) -> None:
        self._event("rejected", result.verdict())

    def fail(self, error: BaseException) -> None:
        status: Status = "failed"
        if isinstance(error, CancelledError | KeyboardInterrupt):
            status = "interrupted"
        elif isinstance(error, RefusedError):
            status = "refused"
        self._event(status, error.message if isinstance(error, RamantuiError) else repr(error))

    def _event(self, status: Status, message: str) -> None:
        if self.run_id is not None:
            self._context.logbook.add_event(self.run_id, status, message)
