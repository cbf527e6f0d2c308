"""The four floods of paper SCA2016-006, with the results of the simulator SCORES."""

import tomllib
from dataclasses import dataclass

import numpy as np

from rockct.relperm.experiment import AlongPlug, FloodExperiment, RateStage
from simulation.two_phase import TrueCurves


@dataclass(frozen=True)
class ScoresCase:
    experiment: FloodExperiment
    curves: TrueCurves
    minutes: np.ndarray
    mean_sw: np.ndarray
    dp_kpa: np.ndarray

    def errors_of(self, mean_sw, dp_kpa):
        """The worst error in mean saturation, and the median relative error in pressure drop."""
        return np.abs(mean_sw - self.mean_sw).max(), np.median(np.abs(dp_kpa / self.dp_kpa - 1))


def read_scores_case(shared, number):
    folder = shared / "data" / "relperm" / "sca2016-benchmark" / f"case{number}"
    case = tomllib.loads((folder / "case.toml").read_text())
    kr, pc, scores = (
        np.genfromtxt(folder / f"{name}.csv", delimiter=",", names=True)
        for name in ("kr", "pc", "scores")
    )
    experiment = FloodExperiment(
        length_mm=case["length_mm"],
        area_mm2=np.pi * case["diameter_mm"] ** 2 / 4,
        permeability_md=case["permeability_md"],
        water_cp=case["water_cp"],
        oil_cp=case["oil_cp"],
        porosity=AlongPlug.uniform(case["porosity"]),
        initial_sw=AlongPlug.uniform(case["initial_sw"]),
        stages=tuple(RateStage(**stage) for stage in case["stages"]),
    )
    sw = np.union1d(kr["sw"], pc["sw"])
    curves = TrueCurves(
        sw,
        np.interp(sw, kr["sw"], kr["krw"]),
        np.interp(sw, kr["sw"], kr["kro"]),
        np.interp(sw, pc["sw"], pc["pc_kpa"]),
    )
    return ScoresCase(experiment, curves, scores["minutes"], scores["mean_sw"], scores["dp_kpa"])
