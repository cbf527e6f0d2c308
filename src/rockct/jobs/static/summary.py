"""The figures of a core log that go into summary.json and the report."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from rockct.jobs.static.analysis import StaticResult
from rockct.static.flags import Flag
from rockct.static.log import CoreLog
from rockct.volume import FloatArray, Mask

MEAN_OF = ("rhob", "electron_density", "zeff", "pef", "porosity", "ct_hu", "excluded_fraction")


def summarise(result: StaticResult) -> dict[str, Any]:
    log, settings = result.log, result.settings
    has_rock = np.isfinite(log.ct_hu)
    scans = result.measured.scans if result.measured else None
    layout = result.measured.regions.layout if result.measured else None
    return {
        "section": result.name,
        "method": settings.method if result.calibration else None,
        "statistic": settings.statistic,
        "pore_fluid": settings.pore_fluid,
        "energies": 2 if result.calibration else 1,
        "high_kv": scans.high.kv if scans else None,
        "low_kv": scans.low.kv if scans and scans.low else None,
        "depth_unit": result.scale.unit,
        "top": float(log.depth[0]),
        "base": float(log.depth[-1]),
        "slices": len(log.depth),
        "slices_with_rock": int(has_rock.sum()),
        "barrel": layout.barrel is not None if layout else None,
        "mean": _means(log, has_rock),
        "lithologies": [
            {"name": each.name, "slices": int(rows.sum()), **_means(log, rows)}
            for index, each in enumerate(log.lithologies)
            if (rows := log.lithology == index).any()
        ],
        "flags": {flag.text: int(rows.sum()) for flag in Flag if (rows := log.flagged(flag)).any()},
        "rods": _rods(result),
        "calibration": _coefficients(result),
        "warnings": list(result.warnings),
    }


def describe(summary: Mapping[str, Any]) -> Iterator[str]:
    """The result in a few lines."""
    yield (
        f"{summary['section']}: {summary['top']:.3f} to {summary['base']:.3f} "
        f"{summary['depth_unit']}, "
        f"rock in {summary['slices_with_rock']} of {summary['slices']} slices"
    )
    if rods := summary["rods"]:
        read = (f"{rod['material']} {rod['high_hu']:.0f}/{rod['low_hu']:.0f}" for rod in rods)
        yield f"Rods (high/low HU): {', '.join(read)}"
    styles = {
        "ct_hu": "CT number {:.0f} HU",
        "rhob": "density {:.3f} g/cm3",
        "pef": "PEF {:.2f}",
        "zeff": "Zeff {:.2f}",
        "porosity": "porosity {:.1%}",
    }
    means = summary["mean"]
    shown = (style.format(means[name]) for name, style in styles.items() if means[name] is not None)
    yield f"Mean {', '.join(shown)}"


def _means(log: CoreLog, rows: Mask) -> dict[str, float | None]:
    return {name: _mean(getattr(log, name)[rows]) for name in MEAN_OF}


def _mean(values: FloatArray) -> float | None:
    return float(np.nanmean(values)) if np.isfinite(values).any() else None


def _rods(result: StaticResult) -> list[dict[str, Any]]:
    if not result.calibration:
        return []
    low_hu, high_hu = result.calibration.typical_low_and_high_hu
    rods = []
    for index, rod in enumerate(result.calibration.rods):
        region = result.measured.regions.rods[index] if result.measured else None
        section = region.section(result.log.typical_slice) if region else None
        rods.append(
            {
                "material": rod.material.name,
                "electron_density": rod.material.electron_density,
                "zeff": rod.material.zeff,
                "pef": rod.material.pef,
                "high_hu": float(high_hu[index]),
                "low_hu": float(low_hu[index]),
                "constant": rod.constant_hu is not None,
                **(vars(section.circle) if section else {}),
            }
        )
    return rods


def _coefficients(result: StaticResult) -> dict[str, float] | None:
    if not result.calibration:
        return None
    return dict(zip("abcdef", result.calibration.maps.typical.T.ravel().tolist(), strict=True))
