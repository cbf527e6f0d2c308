"""What a fit gives: the curves with their bands, and how well they match the data."""

from dataclasses import dataclass
from typing import Literal

from rockct.relperm.experiment import TimeLog
from rockct.volume import FloatArray, Mask

Form = Literal["corey", "let", "flexible"]
"""From the simplest to the freest."""
Direction = Literal["imbibition", "drainage"]
"""Whether the water's saturation rises or falls."""


@dataclass(frozen=True)
class Banded:
    """A curve and the limits of its 95 % band, which holds its shape's and calibrations' errors."""

    value: FloatArray
    low: FloatArray
    high: FloatArray


@dataclass(frozen=True, kw_only=True)
class FittedCurves:
    """By rising `sw`, from where water stops flowing to where oil does. Each is monotone.

    Pc is the oil's pressure less the water's. `constrained` marks one unbroken run of rows, which
    may be empty, where the data fix both relative permeabilities.
    """

    sw: FloatArray
    krw: Banded
    kro: Banded
    pc_kpa: Banded
    constrained: Mask


@dataclass(frozen=True, kw_only=True)
class Match:
    """One kind of data as it was fitted, after any averaging, beside its simulation.

    `simulated` is what the instrument would have read, with its fitted gain and offset. `noise`
    is each point's standard deviation. Only profiles have `position_mm`.
    """

    minutes: FloatArray
    position_mm: FloatArray | None
    measured: FloatArray
    simulated: FloatArray
    noise: FloatArray
    rms: float
    """In the data's own unit."""
    misfit: float
    """The root mean square of the differences over the noise: about 1 for a perfect model."""


@dataclass(frozen=True)
class Trial:
    """A form that was tried. `misfit` is as in `Match`, over all the data."""

    form: Form
    parameter_count: int
    misfit: float


@dataclass(frozen=True)
class Residual:
    """The saturation of the displaced fluid at which it stops flowing, with its 95 % band.

    `reached` is the last mean saturation of that fluid that was measured.
    Unless `is_measured`, the flood did not come near `value`, which is then an extrapolation.
    """

    value: float
    low: float
    high: float
    reached: float
    is_measured: bool


@dataclass(frozen=True, kw_only=True)
class InstrumentFit:
    """The calibrations that fit best. A gain of 0.03 means that the instrument reads 3 % high."""

    saturation_gain: float
    saturation_offset: float
    pressure_offset_kpa: float
    production_gain: float
    pore_volume_gain: float = 0.0


@dataclass(frozen=True, kw_only=True)
class RelpermFit:
    """The curves that explain a flood."""

    direction: Direction
    form: Form
    parameters: dict[str, float]
    """Of the form, by name: `krw_end`, `kro_end`, `nw`, `no` for Corey, or `lw`, `ew`, `tw`,
    `lo`, `eo`, `to` for LET; and `swr` and `sor`. The flexible form has those of the one
    that it bends."""
    trials: tuple[Trial, ...]
    curves: FittedCurves
    residual: Residual
    instruments: InstrumentFit
    pressure: Match
    profiles: Match | None
    production: Match | None
    """As the mean water saturation."""
    simulated_dp_kpa: TimeLog
    simulated_mean_sw: TimeLog
    """These two are at the simulation's own steps, for drawing."""
    misfit: float
    is_poor: bool
    """An instrument is off by far more than its noise, or a freer form fits other curves."""
    is_settled: bool
    """The searches for these curves and for their bands ended before their last step."""
