"""A scanner profile, as profile.toml stores it."""

from dataclasses import dataclass

import numpy as np

from rockct.errors import InputError
from rockct.static.profile.rods import Matrix, RodReference
from rockct.static.profile.terms import TERMS, WIDEST_FIELD_MM
from rockct.static.profile.zones import CENTRE, RIM
from rockct.volume import FloatArray


@dataclass(frozen=True, kw_only=True)
class Protocol:
    """How the standards were scanned. None or empty text means that their files did not say."""

    high_kv: float | None = None
    low_kv: float | None = None
    high_kev: float | None = None
    low_kev: float | None = None
    """Of monoenergetic images, which have no voltage."""
    high_kernel: str = ""
    low_kernel: str = ""
    scanner: str = ""
    field_mm: float
    """The width of the images."""

    def __str__(self) -> str:
        return f"{self.voltages}, kernel {self.kernels}" if self.kernels else self.voltages

    @property
    def voltages(self) -> str:
        if self.high_kev and self.low_kev:
            return f"{self.high_kev:g} and {self.low_kev:g} keV"
        high, low = (f"{kv:g}" if kv else "?" for kv in (self.high_kv, self.low_kv))
        return f"{high} and {low} kV"

    @property
    def kernels(self) -> str:
        return " and ".join(dict.fromkeys(filter(None, [self.high_kernel, self.low_kernel])))

    @property
    def grid_mm(self) -> float:
        """The width of the coarse grid on which the terms are worked out."""
        return min(self.field_mm, WIDEST_FIELD_MM)


@dataclass(frozen=True, kw_only=True)
class Reach:
    """The least and the most among the standards."""

    electron_density: tuple[float, float]
    pef: tuple[float, float]
    diameter_mm: tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class ScannerProfile:
    """A scanner's calibration, as fitted to its standards.

    Electron density in g/cm3, and that times the attenuation per electron, by `terms`.

    The two errors are 95 % half-widths, in g/cm3, for a core amid the standards. They grow with a
    core's leverage, which `leverage` gives as a quadratic form in its terms.
    """

    standards: int
    terms: tuple[str, ...]
    electron_density: tuple[float, ...]
    attenuation: tuple[float, ...]
    electron_density_error: float
    attenuation_error: float
    cup_left: float
    """The largest share by which a solid standard's rim still differs from its centre."""
    leverage: Matrix
    protocol: Protocol
    reach: Reach
    rods: tuple[RodReference, ...] = ()

    def __post_init__(self) -> None:
        rows = (self.electron_density, self.attenuation, self.leverage, *self.leverage)
        if self.terms != TERMS or any(len(row) != len(TERMS) for row in rows):
            raise InputError(
                "the profile's terms are not those of this RockCT. Fit it again with "
                "rockct profile."
            )

    @property
    def coefficients(self) -> FloatArray:
        """Indexed [term, quantity]."""
        return np.array([self.electron_density, self.attenuation]).T

    def read(self, terms: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Electron density and attenuation per electron, of terms indexed [..., term]."""
        electrons, attenuation = np.moveaxis(terms @ self.coefficients, -1, 0)
        return electrons, attenuation / electrons

    def rim_over_centre(self, zones: FloatArray) -> FloatArray:
        """The share by which each thing that `read` gives is higher at the rim, along a new first
        axis. `zones` is indexed [..., zone, term]."""
        read = np.array(self.read(zones))
        return np.asarray(read[..., RIM] / read[..., CENTRE] - 1)

    def errors(self, terms: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The 95 % half-widths of what `read` gives, from the fit alone."""
        growth = np.sqrt(1 + np.vecdot(terms @ np.array(self.leverage), terms))
        electrons, _ = self.read(terms)
        return (
            growth * self.electron_density_error,
            growth * self.attenuation_error / abs(electrons),
        )
