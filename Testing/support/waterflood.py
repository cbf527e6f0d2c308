"""A waterflood with known curves and no capillary pressure, by Buckley and Leverett's solution."""

import json

import numpy as np

LENGTH_MM, DIAMETER_MM, POROSITY, PERMEABILITY_MD = 100.0, 38.0, 0.2, 100.0
WATER_CP, OIL_CP, SWI, SOR = 1.0, 5.0, 0.2, 0.25
RATE_ML_MIN, END_MINUTES = 1.0, 60.0
AREA_MM2 = np.pi * DIAMETER_MM**2 / 4
PORE_ML = POROSITY * AREA_MM2 * LENGTH_MM / 1000
POSITIONS_MM = np.arange(2.5, LENGTH_MM, 5)
SCAN_MINUTES = np.array([0, 2, 4, 6, 8, 12, 20, 35, 60.0])
LOG_MINUTES = np.arange(1, END_MINUTES + 1)
CASE = {
    "length_mm": LENGTH_MM,
    "diameter_mm": DIAMETER_MM,
    "porosity": POROSITY,
    "permeability_md": PERMEABILITY_MD,
    "water_cp": WATER_CP,
    "oil_cp": OIL_CP,
    "initial_sw": SWI,
}
STAGE = {
    "start_minutes": 0,
    "end_minutes": END_MINUTES,
    "rate_ml_min": RATE_ML_MIN,
    "water_fraction": 1,
}
FINE_MM = np.linspace(0, LENGTH_MM, 2001)[1::2]


def true_kr(sw):
    scaled = np.clip((sw - SWI) / (1 - SWI - SOR), 0, 1)
    return 0.4 * scaled**2.5, 0.9 * (1 - scaled) ** 2


def true_sw(minutes):
    """At `FINE_MM`. Each saturation travels at the slope of the fractional flow."""
    if minutes <= 0:
        return np.full(len(FINE_MM), SWI)
    sw = np.linspace(SWI, 1 - SOR, 2001)[1:]
    krw, kro = true_kr(sw)
    flow = krw / WATER_CP / (krw / WATER_CP + kro / OIL_CP)
    front = np.argmax(flow / (sw - SWI))
    reach_mm = np.gradient(flow, sw)[front:] * RATE_ML_MIN * minutes / PORE_ML * LENGTH_MM
    return np.interp(FINE_MM, reach_mm[::-1], sw[front:][::-1], right=SWI)


def true_dp_kpa(minutes):
    krw, kro = true_kr(true_sw(minutes))
    viscosity_pa_s = 1e-3 * np.mean(1 / (krw / WATER_CP + kro / OIL_CP))
    speed_m_s = RATE_ML_MIN * 1e-6 / 60 / (AREA_MM2 * 1e-6)
    return speed_m_s * viscosity_pa_s * LENGTH_MM * 1e-3 / (PERMEABILITY_MD * 9.869233e-16) / 1e3


_noise = np.random.default_rng(0)
SW = np.array([true_sw(t).reshape(len(POSITIONS_MM), -1).mean(axis=1) for t in SCAN_MINUTES])
SW += _noise.normal(0, 0.005, SW.shape)
DP_KPA = np.array([true_dp_kpa(t) for t in LOG_MINUTES]) * _noise.normal(1, 0.005, len(LOG_MINUTES))
OIL_ML = np.array([(true_sw(t).mean() - SWI) * PORE_ML for t in LOG_MINUTES])
OIL_ML += _noise.normal(0, 0.02, len(OIL_ML))


def read_table(path):
    """The numbers of a CSV file, by their headings."""
    return np.genfromtxt(path, delimiter=",", names=True)


def write_table(path, heading, *columns):
    rows = [",".join(map(str, row)) for row in zip(*columns, strict=True)]
    path.write_text("\n".join([heading, *rows, ""]), encoding="utf-8")
    return path


def write_profiles(path, sw=SW, minutes=SCAN_MINUTES, heading="minutes,position_mm,sw"):
    times, places = np.meshgrid(minutes, POSITIONS_MM, indexing="ij")
    return write_table(path, heading, times.ravel(), places.ravel(), np.ravel(sw))


def write_case(folder, stages=(STAGE,), **changes):
    """Write case.toml, profiles.csv and pressure.csv. A setting of None is left out."""
    folder.mkdir(parents=True, exist_ok=True)
    write_profiles(folder / "profiles.csv")
    write_table(folder / "pressure.csv", "minutes,dp_kpa", LOG_MINUTES, DP_KPA)

    def lines(table):
        return [f"{key} = {json.dumps(value)}" for key, value in table.items() if value is not None]

    text = lines(CASE | changes)
    for stage in stages:
        text += ["[[stages]]", *lines(stage)]
    (folder / "case.toml").write_text("\n".join(text), encoding="utf-8")
    return folder / "case.toml"
