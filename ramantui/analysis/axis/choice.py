"""Which axis models a request allows."""

from ramantui.analysis.axis.grating import Spectrograph
from ramantui.analysis.axis.models import (
    MODEL_NAMES,
    Model,
    plain_polynomial,
    shrunken_polynomial,
)
from ramantui.analysis.axis.problem import LAMP
from ramantui.errors import RefusedError, UsageError, suggest

_SYNONYMS = {"polynomial": "shrunken"} | {f"poly{n}": MODEL_NAMES[2 + n] for n in range(1, 6)}


def model_name(text: str) -> str:
    name = _SYNONYMS.get(text.lower(), text.lower())
    if name not in MODEL_NAMES:
        raise UsageError(f"There is no model '{text}'.", suggest(text, MODEL_NAMES))
    return name


def wavelength_models(
    name: str, spectrograph: Spectrograph | None, centre_nm: float, half_span_nm: float
) -> list[Model]:
    if name not in ("auto", "grating", "shrunken"):
        return [plain_polynomial(name, centre_nm, half_span_nm)]
    shrunken = shrunken_polynomial(centre_nm, half_span_nm, LAMP.bend[0])
    grating = spectrograph.model(centre_nm, half_span_nm > 0) if spectrograph else None
    if name != "grating":
        return [shrunken, grating] if grating and name == "auto" else [shrunken]
    if grating is None:
        raise no_grating_model()
    return [grating]


def no_grating_model() -> RefusedError:
    return RefusedError(
        "The grating model needs a spectrum on the detector's own pixels, a geometry that can "
        "reach its wavelengths and, for Raman shifts, the laser.",
        "Give grooves_per_mm, focal_mm, half_angle_deg and pixel_um under [geometry] in the "
        "profile, or leave --model out.",
    )
