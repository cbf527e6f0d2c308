"""What deserves a second look in a finished fit."""

from collections.abc import Iterator

from rockct.jobs.relperm.summary import FORM_NAMES, RelpermSummary
from rockct.relperm.result import FittedCurves
from rockct.rounding import shown_beyond

MOST_KR, LEAST_KR = 1.2, 0.15
"""The larger end point of two curves lies between these in nearly every rock."""
NOISE_ALONE = 1.25
"""A form whose misfit is below this matches the flood, and is worth naming."""
NEAR_RESIDUAL = 0.01
"""A flood that ends this near its residual is in doubt for its errors, not for its length."""
LEAST_MOVE = 1e-6
"""A calibration that was stated as exact is held at 0, but for rounding."""


def fit_warnings(
    summary: RelpermSummary, curves: FittedCurves, *, is_form_asked: bool = False
) -> Iterator[str]:
    """A sentence for each reason to doubt the curves, with what to do about it."""
    if summary["is_poor"]:
        yield _poor_fit(summary, is_form_asked=is_form_asked)
    if not summary["is_settled"]:
        yield (
            "The search for the curves had not settled when it ran out of steps, so others may "
            "match the flood better, and the bands may be off. Check the rates and the units."
        )
    if not summary["constrained_sw"]:
        yield (
            "The data constrain the curves at no saturation, so these are only one set of many "
            "that match. More rates would help, and so would saturation profiles, above all "
            "before breakthrough."
        )
    residual = summary["residual"]
    if not residual["is_measured"] and residual["reached"] - residual["value"] < NEAR_RESIDUAL:
        yield (
            f"The flood came near the residual {residual['fluid']} of {residual['value']:.3f}, but "
            f"the data fix it only between {residual['low']:.3f} and {residual['high']:.3f}. "
            "Treat it as extrapolated, not measured."
        )
    elif not residual["is_measured"]:
        yield (
            f"The residual {residual['fluid']} of {residual['value']:.3f} is extrapolated, not "
            f"measured: the flood reached a mean of {residual['reached']:.3f}. It may lie "
            f"anywhere from {residual['low']:.3f} to {residual['high']:.3f}."
        )
    for each in summary["calibrations"]:
        if abs(each["fitted"]) > max(each["stated_error"], LEAST_MOVE):
            fitted = shown_beyond(
                each["fitted"], "+.3g", each["stated_error"], -each["stated_error"]
            )
            yield (
                f"The fit had to move the {each['name']} to {fitted}, beyond its "
                f"stated error of {each['stated_error']:.3g}. Check that calibration, the rates "
                "and the pore volume."
            )
    largest = max(curves.krw.value.max(), curves.kro.value.max())
    if not LEAST_KR <= largest <= MOST_KR:
        shown = shown_beyond(largest, ".3g", LEAST_KR, MOST_KR)
        yield (
            f"The largest relative permeability is {shown}, which is unusual. Check the "
            "unit of pressure, the permeability and the viscosities."
        )
    if largest > 1:
        yield (
            f"Simulators take no relative permeability above 1, so the include files divide both "
            f"curves by {largest:.4g}. Multiply the model's permeability by that."
        )


def _poor_fit(summary: RelpermSummary, *, is_form_asked: bool) -> str:
    matches = {
        "the pressure drop": summary["pressure"],
        "the profiles": summary["profiles"],
        "the production": summary["production"],
    }
    misfits = {name: match["misfit"] for name, match in matches.items() if match}
    worst = max(misfits, key=misfits.__getitem__)
    best = min(summary["trials"], key=lambda trial: trial["misfit"])
    if is_form_asked and best["form"] != summary["form"] and best["misfit"] < NOISE_ALONE:
        return (
            f"The fit is poor: the {FORM_NAMES[summary['form']]} form is too stiff for this flood. "
            f"The {FORM_NAMES[best['form']]} form fits better; set form to 'auto'."
        )
    return (
        f"The fit is poor: the simulation misses {worst} by {misfits[worst]:.1f} times the "
        "noise. A plug that is not uniform, gravity, or a wrong rate or clock can cause this. "
        "Compare the data with the simulation in the report before you use the curves."
    )
