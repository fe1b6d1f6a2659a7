"""The one engine that answers routines' requests, for the app, the command line and tests."""

from dataclasses import replace

import msgspec

from ramantui.devices.bench import Bench
from ramantui.errors import CancelledError, RamantuiError
from ramantui.formats.reader import read_file
from ramantui.routines import requests as rq
from ramantui.routines.lights import Lights
from ramantui.routines.operator import Operator
from ramantui.routines.procedure import Context, Options, Outcome, Procedure, Routine
from ramantui.routines.recorder import Recorder


class Engine:
    """Runs one procedure. However it ends, lamps and laser are switched off first."""

    def __init__(self, context: Context, operator: Operator) -> None:
        self._context = context
        self._operator = operator
        self._bench = Bench(context.profile, context.cancel)
        self._lights = Lights(self._bench, context, operator)

    def run(self, procedure: Procedure[Options, Outcome], options: Options) -> Outcome:
        try:
            return self._perform(procedure, options, outermost=True)
        finally:
            self._bench.close()
            self._context.dark = None

    def _perform(
        self, procedure: Procedure[Options, Outcome], options: Options, *, outermost: bool = False
    ) -> Outcome:
        recorder = Recorder(self._context, procedure, options)
        try:
            try:
                result = self._drive(procedure.routine(self._context, options), recorder)
            finally:
                if outermost:
                    recorder.warnings += self._lights.all_off()
            return self._conclude(result, recorder)
        except BaseException as error:
            recorder.fail(error)
            raise

    def _drive(self, routine: Routine[Outcome], recorder: Recorder) -> Outcome:
        try:
            request = next(routine)
            while True:
                self._context.cancel.check()
                try:
                    answer = self._answer(request, recorder)
                except CancelledError:
                    raise
                except RamantuiError as error:
                    request = routine.throw(error)
                else:
                    request = routine.send(answer)
        except StopIteration as stop:
            result: Outcome = stop.value
            return result
        finally:
            routine.close()

    def _conclude(self, result: Outcome, recorder: Recorder) -> Outcome:
        context = self._context
        result = msgspec.structs.replace(
            result,
            profile=context.profile_name,
            run_id=recorder.run_id,
            warnings=tuple(dict.fromkeys([*recorder.warnings, *result.warnings])),
        )
        recorder.finish(result)
        self._operator.notify(rq.Finished(result))
        if not result.changes():
            return result
        question = rq.Accept(f"Save this in the profile '{context.profile_name}'?")
        if context.profile_path and not context.dry_run and not self._operator.ask(question):
            recorder.reject(result)
            return result
        return msgspec.structs.replace(result, saved=recorder.accept(result))

    def _answer(self, request: object, recorder: Recorder) -> object:
        match request:
            case rq.Notice():
                self._operator.notify(request)
            case rq.Confirm():
                return self._lights.confirm(request)
            case rq.OfferRetry():
                recorder.warnings += self._lights.all_off()
                return self._operator.ask(request)
            case rq.Enter():
                return self._operator.enter(request)
            case rq.Warn(text):
                recorder.warnings.append(text)
            case rq.ReadFile(path):
                file = read_file(path, self._context.reading)
                for spectrum in file.spectra:
                    recorder.frame(spectrum)
                return file
            case rq.Describe():
                return self._bench.info
            case rq.Acquire(exposure_s, name):
                frame = replace(self._bench.acquire(exposure_s), name=name)
                recorder.frame(frame)
                return frame
            case rq.SwitchLamp(name, on):
                self._lights.switch_lamp(name, on)
            case rq.SwitchLaser(on):
                self._lights.switch_laser(on)
            case rq.Perform(procedure, options):
                return self._perform(procedure, options)
            case _:
                raise TypeError(f"not a request: {request!r}")
        return None
