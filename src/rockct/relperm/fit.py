"""Fit relative permeability and capillary pressure to a flood: the steps, in order."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import product

import numpy as np

from rockct.errors import InputError
from rockct.progress import Progress, no_progress
from rockct.relperm import forms
from rockct.relperm.bands import banded_curves, linearised, residual_of, strays_from
from rockct.relperm.experiment import FloodExperiment, InstrumentErrors, Measurements, TimeLog
from rockct.relperm.forms import Prior
from rockct.relperm.matching import INSTRUMENT_PARAMETERS, FormSolution, Matcher, instrument_priors
from rockct.relperm.mesh import CELLS
from rockct.relperm.result import Direction, Form, InstrumentFit, Match, RelpermFit, Trial
from rockct.relperm.simulation import DivergedError
from rockct.relperm.targets import Target, targets_of
from rockct.volume import FloatArray

SCOUTING_CELLS = 30
"""Most of the search is on a coarse mesh of so many cells, which is about ten times as fast."""
SCOUTING_STEPS, ROUGH_STEPS, FINAL_STEPS = 12, 40, 60
"""The most steps of one search: from a trial start, on the coarse mesh, and on the fine one."""
PC_SLOPE_STARTS, PC_LEVEL_STARTS = (-2.3, 0.0, 1.6), (0.0, 0.8)
"""The search starts from each pair of these. The slopes are weak, usual and strong capillarity, as
logarithms of its usual size. The levels are a mixed-wet rock and a water-wet one."""
WORTH_A_FREER_FORM = 30.0
"""A freer form is preferred only if it lowers the sum of squares by more than this. Noise alone
lowers it by about one for each further parameter that the data fix."""
POOR_MISFIT = 1.25
"""A fit is poor if an instrument's misfit is surely above this."""
MISFIT_DOUBT = 2.0
"""A misfit of n points is uncertain by about this over the root of n, as a share."""
REWEIGH_ABOVE_MISFIT, MOST_REWEIGHINGS = 2.0, 3
"""Above this misfit, the search may have matched one instrument at the cost of the others. It is
then repeated with each instrument's noise widened to what the last search left."""
WORTH_A_MOBILE_START = 0.75
"""The injected fluid is taken to flow from the start only if that cuts the squares to this."""
LEAST_CHANGE = 0.02
"""A flood that moves the saturation less than this shows nothing of the curves."""
PHASES = (
    "Searching for the curves",
    "Refining them",
    "Fitting Corey",
    "Fitting LET",
    "Fitting the flexible form",
    "Finding the bands",
)
"""The fit's progress is shown under these titles, in this order."""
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
    phase = 0

    def tick() -> None:
        progress(PHASES[phase], phase, len(PHASES))

    def next_phase() -> None:
        nonlocal phase
        phase += 1

    rough, fine = (
        Matcher(experiment, direction, targets, cells, tick) for cells in (SCOUTING_CELLS, CELLS)
    )
    common = forms.common_priors(experiment) | instrument_priors(errors, targets)
    try:
        solutions = _fit_each_form(rough, fine, common, next_phase)
    except DivergedError:
        raise InputError(
            "No curves were found with which this flood can be simulated. Check the units of the "
            "rates, the permeability and the viscosities."
        ) from None
    next_phase()
    tick()
    fitting_forms = _forms_that_fit(solutions)
    form = form or fitting_forms[0]
    chosen, flexible = solutions[form], linearised(fine, solutions["flexible"])
    matches = {name: _match(target, chosen.readings[name]) for name, target in targets.items()}
    matches.pop("scan_means", None)  # they repeat the profiles, and are not reported
    simulated = chosen.simulated
    is_too_stiff = False
    if form not in fitting_forms:
        flexible_curves = banded_curves(flexible.solution, flexible, errors)
        is_too_stiff = strays_from(flexible_curves, simulated.curves)
    return RelpermFit(
        direction=direction,
        form=form,
        parameters=forms.stated_parameters(chosen.values, simulated.curves),
        trials=tuple(
            Trial(name, len(each.values), _misfit(targets, each))
            for name, each in solutions.items()
        ),
        curves=banded_curves(chosen, flexible, errors),
        residual=residual_of(fine, chosen, flexible, errors),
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
        is_settled=chosen.is_settled and flexible.solution.is_settled,
    )


def _direction(experiment: FloodExperiment, targets: Mapping[str, Target]) -> Direction:
    """Tell imbibition from drainage, by where the measured saturation ended."""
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
    rough: Matcher, fine: Matcher, common: dict[str, Prior], next_phase: Callable[[], None]
) -> dict[Form, FormSolution]:
    """Search on the coarse mesh, then refine each form on the fine one.

    The flexible form is refined twice. What it first leaves unmatched sets the noise under which
    all three are fitted, so that their sums of squares can be compared.
    """
    rough_solutions = _search(rough, common)
    for _ in range(MOST_REWEIGHINGS):
        if _misfit(rough.targets, rough_solutions["flexible"]) > REWEIGH_ABOVE_MISFIT:
            _widen_noise(rough, rough_solutions["flexible"])
            rough_solutions = _search(rough, common)

    def refined(solution: FormSolution) -> FormSolution:
        next_phase()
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
    """Fit all the forms on the coarse mesh, each starting from the simpler one before it."""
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
    """Count what a solution cannot match as more noise, so that no instrument is given up."""
    matcher.noise_factors = {
        name: target.noise_factor(solution.readings[name])
        for name, target in matcher.targets.items()
    }


def _best_start(rough: Matcher, common: dict[str, Prior]) -> FormSolution:
    """Find a start for the search, as the best of several short ones.

    Capillary pressure gives the fit several minima, so one search starts near each kind.
    """
    usual_slope = common["log_pc_slope"].mean
    tries = []
    for slope, level in product(PC_SLOPE_STARTS, PC_LEVEL_STARTS):
        start = {"log_pc_slope": usual_slope + slope, "pc_level": level, "pc_entry": level}
        with suppress(DivergedError):  # another start may well be simulated
            tries.append(rough.solve(common | forms.COREY, start, SCOUTING_STEPS))
    if not tries:
        raise DivergedError
    return min(tries, key=lambda each: each.sum_of_squares)


def _as_let(corey: FormSolution) -> dict[str, float]:
    """Turn Corey's parameters into a start for LET.

    With L = n, E = 1 and T = 1, LET rises from its foot as Corey's curve does.
    """
    values = dict(corey.values)
    for fluid in forms.FLUIDS:
        values |= {f"log_l{fluid}": values[f"log_n{fluid}"], f"log_e{fluid}": 0, f"log_t{fluid}": 0}
    return values


def _forms_that_fit(solutions: Mapping[Form, FormSolution]) -> list[Form]:
    """List the forms that fit as well as the best, to within noise. The simplest is first."""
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
    """The misfit over all the targets, against their own noise and not the widened one."""
    differences = [
        (solution.readings[name] - each.value) / each.noise for name, each in targets.items()
    ]
    return float(np.sqrt(np.mean(np.concatenate(differences) ** 2)))


def _is_poor(match: Match) -> bool:
    """Whether an instrument's misfit is surely above `POOR_MISFIT`.

    Both the misfit and the noise are estimates, and the less sure the fewer the points.
    """
    return bool(match.misfit > POOR_MISFIT * (1 + MISFIT_DOUBT / np.sqrt(len(match.measured))))
