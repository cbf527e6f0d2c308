"""Fit relative permeability and capillary pressure to a flood: the steps, in order."""

from collections.abc import Callable, Mapping
from itertools import product

import numpy as np

from rockct.errors import InputError
from rockct.progress import Progress, no_progress
from rockct.relperm import forms
from rockct.relperm.bands import banded_curves, residual_of, spread_of, strays_from
from rockct.relperm.experiment import FloodExperiment, InstrumentErrors, Measurements, TimeLog
from rockct.relperm.forms import Prior
from rockct.relperm.matching import INSTRUMENT_PARAMETERS, FormSolution, Matcher, instrument_priors
from rockct.relperm.mesh import CELLS
from rockct.relperm.result import Direction, Form, InstrumentFit, Match, RelpermFit, Trial
from rockct.relperm.simulation import DivergedError
from rockct.relperm.targets import Target, targets_of
from rockct.volume import FloatArray

SCOUTING_CELLS, SCOUTING_STEPS, ROUGH_STEPS, FINAL_STEPS = 30, 12, 40, 20
"""Most of the search is on a coarse mesh, which is about ten times as fast."""
PC_SLOPE_STARTS, PC_LEVEL_STARTS = (-2.3, 0.0, 1.6), (0.0, 0.8)
"""Weak, usual and strong capillarity, as logarithms of its usual size; mixed-wet and water-wet."""
WORTH_A_FREER_FORM = 30.0
"""The fall in the sum of squares that noise alone gives the flexible form once in a hundred."""
POOR_MISFIT = 1.25
"""A fit is poor if an instrument's misfit is surely above this."""
LOPSIDED_MISFIT, REWEIGHINGS = 2.0, 3
"""Above this misfit, the search may have matched one instrument at the cost of the others. It is
then repeated with each instrument's noise widened to what the last search left."""
WORTH_A_MOBILE_START = 0.75
"""The injected fluid is taken to flow from the start only if that cuts the squares to this."""
LEAST_CHANGE = 0.02
"""A flood that moves the saturation less than this shows nothing of the curves."""
STAGES = (
    "Searching for the curves",
    "Refining them",
    "Fitting Corey",
    "Fitting LET",
    "Fitting the flexible form",
    "Finding the bands",
)
TYPICAL_ERRORS = InstrumentErrors()


def fit_curves(
    experiment: FloodExperiment,
    measurements: Measurements,
    *,
    form: Form | None = None,
    errors: InstrumentErrors = TYPICAL_ERRORS,
    progress: Progress = no_progress,
) -> RelpermFit:
    """The curves whose simulated flood best matches the measurements, with 95 % bands.

    With no `form`, the simplest one that fits as well as the flexible one is reported. The plug is
    taken to have one permeability and one set of curves, and the flood one direction.
    """
    targets = targets_of(experiment, measurements)
    direction = _direction(experiment, targets)
    stage = 0

    def tick() -> None:
        progress(STAGES[stage], stage, len(STAGES))

    def next_stage() -> None:
        nonlocal stage
        stage += 1

    rough, fine = (
        Matcher(experiment, direction, targets, cells, tick) for cells in (SCOUTING_CELLS, CELLS)
    )
    common = forms.common_priors(experiment) | instrument_priors(errors, targets)
    try:
        solutions = _fit_each_form(rough, fine, common, next_stage)
    except DivergedError:
        raise InputError(
            "No curves were found with which this flood can be simulated. Check the units of the "
            "rates, the permeability and the viscosities."
        ) from None
    next_stage()
    tick()
    fitting_forms = _forms_that_fit(solutions)
    form = form or fitting_forms[0]
    chosen, flexible = solutions[form], solutions["flexible"]
    spread = spread_of(fine, flexible)
    matches = {name: _match(target, chosen.readings[name]) for name, target in targets.items()}
    matches.pop("scan_means", None)
    freest = banded_curves(fine, flexible, flexible, spread, errors)
    is_too_stiff = form not in fitting_forms and strays_from(freest, chosen.simulated.curves)
    simulated = chosen.simulated
    return RelpermFit(
        direction=direction,
        form=form,
        parameters=forms.stated_parameters(chosen.values, simulated.curves),
        trials=tuple(
            Trial(name, len(each.values), _misfit(targets, each))
            for name, each in solutions.items()
        ),
        curves=banded_curves(fine, chosen, flexible, spread, errors),
        residual=residual_of(fine, chosen, flexible, spread, errors),
        instruments=InstrumentFit(
            **{name: chosen.values.get(name, 0.0) for name in INSTRUMENT_PARAMETERS}
        ),
        pressure=matches["pressure"],
        profiles=matches.get("profiles"),
        production=matches.get("production"),
        simulated_dp_kpa=TimeLog(simulated.minutes, simulated.dp_kpa),
        simulated_mean_sw=TimeLog(simulated.minutes, simulated.mean_sw),
        misfit=_misfit(targets, chosen),
        is_poor=any(map(_is_poor, matches.values())) or is_too_stiff,
    )


def _direction(experiment: FloodExperiment, targets: Mapping[str, Target]) -> Direction:
    """From where the measured saturation went."""
    target = targets.get("profiles") or targets.get("production")
    if target is None:
        raise InputError("A pressure drop alone fixes no curves. Give profiles or production too.")
    change = float(target.value[target.minutes == target.minutes.max()].mean())
    change -= float(experiment.initial_sw.value.mean())
    if abs(change) < LEAST_CHANGE:
        raise InputError(
            f"The water saturation ends only {abs(change):.3f} from where it began, which shows "
            "nothing of the curves. Check initial_sw, and that the stages are of one direction."
        )
    return "imbibition" if change > 0 else "drainage"


def _fit_each_form(
    rough: Matcher, fine: Matcher, common: dict[str, Prior], next_stage: Callable[[], None]
) -> dict[Form, FormSolution]:
    rough_solutions = _search(rough, common)
    for _ in range(REWEIGHINGS):
        if _misfit(rough.targets, rough_solutions["flexible"]) > LOPSIDED_MISFIT:
            _widen_noise(rough, rough_solutions["flexible"])
            rough_solutions = _search(rough, common)

    def refined(solution: FormSolution) -> FormSolution:
        next_stage()
        return fine.solve(solution.priors, solution.values, FINAL_STEPS)

    fine.noise_factors = rough.noise_factors
    flexible = refined(rough_solutions["flexible"])
    _widen_noise(fine, flexible)
    return {
        "corey": refined(rough_solutions["corey"]),
        "let": refined(rough_solutions["let"]),
        "flexible": refined(flexible),
    }


def _search(rough: Matcher, common: dict[str, Prior]) -> dict[Form, FormSolution]:
    """Each form starts from the one before."""
    start = _best_start(rough, common)
    common = common | forms.PC_SPLINE
    corey = rough.solve(common | forms.COREY, start.values, ROUGH_STEPS)
    let = rough.solve(common | forms.LET, _as_let(corey), ROUGH_STEPS)
    if _misfit(rough.targets, let) > POOR_MISFIT:
        mobile = rough.solve(let.priors | forms.MOBILE_START, let.values, ROUGH_STEPS)
        if mobile.sum_of_squares < WORTH_A_MOBILE_START * let.sum_of_squares:
            let = mobile
            corey = rough.solve(corey.priors | forms.MOBILE_START, let.values, ROUGH_STEPS)
    # A stiff form may have leant on the calibrations, so its bent form starts with them reset.
    reset = dict.fromkeys(INSTRUMENT_PARAMETERS, 0.0)
    bent = [
        rough.solve(base.priors | forms.KR_SPLINES, base.values | reset, ROUGH_STEPS)
        for base in (corey, let)
    ]
    flexible = min(bent, key=lambda each: each.sum_of_squares)
    return {"corey": corey, "let": let, "flexible": flexible}


def _widen_noise(matcher: Matcher, solution: FormSolution) -> None:
    """What a solution cannot match is taken as more noise, so that no instrument is given up."""
    matcher.noise_factors = {
        name: target.noise_factor(solution.readings[name])
        for name, target in matcher.targets.items()
    }


def _best_start(rough: Matcher, common: dict[str, Prior]) -> FormSolution:
    """Capillary pressure gives the fit several minima, so short searches start from each kind."""
    usual_slope = common["log_pc_slope"].mean
    tries = [
        rough.solve(
            common | forms.COREY,
            {"log_pc_slope": usual_slope + slope, "pc_level": level, "pc_entry": level},
            SCOUTING_STEPS,
        )
        for slope, level in product(PC_SLOPE_STARTS, PC_LEVEL_STARTS)
    ]
    return min(tries, key=lambda each: each.sum_of_squares)


def _as_let(corey: FormSolution) -> dict[str, float]:
    """With L = n, E = 1 and T = 1, LET starts as Corey's curve does."""
    values = dict(corey.values)
    for fluid in forms.FLUIDS:
        values |= {f"log_l{fluid}": values[f"log_n{fluid}"], f"log_e{fluid}": 0, f"log_t{fluid}": 0}
    return values


def _forms_that_fit(solutions: Mapping[Form, FormSolution]) -> list[Form]:
    """Those that fit as well as the best, to within noise. The simplest is first."""
    limit = min(each.sum_of_squares for each in solutions.values()) + WORTH_A_FREER_FORM
    return [form for form, each in solutions.items() if each.sum_of_squares <= limit]


def _match(target: Target, readings: FloatArray) -> Match:
    differences = readings - target.value
    return Match(
        minutes=target.minutes,
        position_mm=target.position_mm,
        measured=target.value,
        simulated=readings,
        noise=target.noise,
        rms=float(np.sqrt(np.mean(differences**2))),
        misfit=float(np.sqrt(np.mean((differences / target.noise) ** 2))),
    )


def _misfit(targets: Mapping[str, Target], solution: FormSolution) -> float:
    differences = [
        (solution.readings[name] - each.value) / each.noise for name, each in targets.items()
    ]
    return float(np.sqrt(np.mean(np.concatenate(differences) ** 2)))


def _is_poor(match: Match) -> bool:
    """Both the misfit and the noise are estimates, and the less sure the fewer the points."""
    return bool(match.misfit > POOR_MISFIT * (1 + 2 / np.sqrt(len(match.measured))))
