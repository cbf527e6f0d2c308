"""Every job, run on data that is generated on the spot."""

from os import PathLike
from pathlib import Path

import numpy as np

from rockct.io.dicom_writer import write_series
from rockct.io.nrrd import write_nrrd
from rockct.io.pictures import write_picture
from rockct.io.settings import read_settings, write_toml
from rockct.io.tables import write_csv
from rockct.jobs.demo_folder import INDEX, TITLE, demo_folder
from rockct.jobs.drainage.run import run_drainage
from rockct.jobs.drainage.settings import DrainageSettings
from rockct.jobs.flood.run import run_flood
from rockct.jobs.flood.sample import write_polymer_sample, write_pressure, write_sample
from rockct.jobs.flood_comparison.run import run_compare_floods
from rockct.jobs.flood_comparison.settings import CompareFloodsSettings
from rockct.jobs.outputs import NAMES
from rockct.jobs.pores.run import run_permeability
from rockct.jobs.pores.settings import PermeabilitySettings
from rockct.jobs.porosity.compare import CompareSettings, CompareTable, run_compare
from rockct.jobs.porosity.sample import (
    DEPTH_M,
    PIXEL_UM,
    sample_photograph,
    true_porosity,
    write_sample_well,
)
from rockct.jobs.porosity.thin_section import ThinSectionSettings, run_thin_section
from rockct.jobs.porosity.well_log import WellLogSettings, run_well_log
from rockct.jobs.profile.run import run_profile
from rockct.jobs.profile.settings import ProfileSettings
from rockct.jobs.relperm.run import run_relperm
from rockct.jobs.relperm.settings import RelpermSettings
from rockct.jobs.static.correction import CorrectionSettings, run_correction
from rockct.jobs.static.run import run_static
from rockct.jobs.static.sample import SECTION, write_plugs, write_scans, write_standards
from rockct.jobs.static.settings import StaticSettings
from rockct.jobs.water_check import WaterCheckSettings, run_water_check
from rockct.jobs.well.run import run_well
from rockct.jobs.well.settings import WellSettings
from rockct.pores.synthetic import grey_scan, sandstone
from rockct.progress import Progress, no_progress
from rockct.report.page import write_page
from rockct.sample import waterflood
from rockct.sample.core import BEDS, SCANNER, STEP_MM, VOLTAGES_KV, bed_means, scan_core
from rockct.static.log import CoreLog
from rockct.units import AIR_HU
from rockct.volume import FloatArray, Image, Scan

DEMO_VOXEL_UM, DEMO_POROSITY = 4.0, 0.28
DEMO_JOBS = {job: job for job in NAMES if job != "segment"} | {"flood-2": "flood"}
"""By folder of results, the job that writes it."""


def run_demo(out: str | PathLike[str], progress: Progress = no_progress) -> dict[str, Path]:
    """Generate data for every job, and run each into a folder of its own under `out`.

    Returns each job's report by title, and the page that links them under `Index`.
    """
    folder = Path(out)
    with demo_folder(folder, DEMO_JOBS):
        reports = _run_jobs(folder, progress)
        links = {title: path.relative_to(folder).as_posix() for title, path in reports.items()}
        write_page(folder / INDEX, "index.html", title=TITLE, links=links)
    return {"Index": folder / INDEX, **reports}


def _run_jobs(folder: Path, progress: Progress) -> dict[str, Path]:
    return {
        **_floods(folder, progress),
        "Permeability": _permeability(folder, progress),
        "Drainage": _drainage(folder, progress),
        **_porosity(folder, progress),
        "Water check": _water_check(folder, progress),
        **_core(folder, progress),
    }


def _core(folder: Path, progress: Progress) -> dict[str, Path]:
    """A scanner profile, a core log, and the well and the correction that are made of that core."""
    data, scanned = folder / "data", scan_core(progress)
    write_scans(data / "core-scan", scanned.scans, SECTION, progress)
    write_plugs(data, scanned.truth)
    standards = read_settings(ProfileSettings, write_standards(data, progress))
    run_profile(standards, folder / "profile", progress)
    logged = run_static(StaticSettings(inputs=(data / "core-scan",)), folder / "static", progress)
    return {
        "Well": _well(folder, scanned.scans, progress),
        "Scanner profile": folder / "profile" / "report.html",
        "Laboratory correction": _correction(folder, logged.log, scanned.truth),
        "Core log": folder / "static" / "report.html",
    }


def _well(folder: Path, scans: list[Scan], progress: Progress) -> Path:
    """Log a well of three trays. Each is half of the sample core, at every second slice."""
    data = folder / "data" / "well"
    first_slice_by_top_ft = {4960.0: 0, 4960.5: 96, 4961.2: 10}  # a gap lies above the last tray
    half_core_slices = 96
    for tray, (top_ft, first) in enumerate(first_slice_by_top_ft.items(), start=1):
        chosen = range(first, first + half_core_slices, 2)
        halves = [np.array([scan.read(index) for index in chosen]) for scan in scans]
        parts = [
            SCANNER.as_scan(hu, kv, 2 * STEP_MM) for hu, kv in zip(halves, VOLTAGES_KV, strict=True)
        ]
        name = f"C2T0{tray} {top_ft:g}-{top_ft + 0.5:g} simulated"
        write_scans(data / f"tray {tray}", parts, name)
    run_well(
        WellSettings(inputs=(data,), well="Simulated", cluster=True),
        folder / "well",
        progress,
        workers=2,
    )
    return folder / "well" / "report.html"


def _correction(folder: Path, log: CoreLog, truth: dict[str, FloatArray]) -> Path:
    """Fit a correction, with the sample core's beds as the standard rocks."""
    path = folder / "data" / "standards.csv"
    columns: dict[str, list[str] | FloatArray] = {"rock": [f"simulated {bed.name}" for bed in BEDS]}
    for name, by_ct in (("rhob", log.rhob), ("pef", log.pef)):
        columns[f"{name}_measured"] = bed_means(truth[name]).round(3)
        columns[f"{name}_ct"] = bed_means(by_ct).round(3)
    write_csv(path, columns)
    run_correction(CorrectionSettings(standards=path), folder / "correction")
    return folder / "correction" / "report.html"


def _water_check(folder: Path, progress: Progress) -> Path:
    side_px, phantom_radius_px = 128, 50
    from_middle_px = np.indices((side_px, side_px)) - (side_px - 1) / 2
    is_air = np.hypot(*from_middle_px) > phantom_radius_px
    noise_hu, shape = 4, (8, side_px, side_px)
    hu = np.random.default_rng(0).normal(np.where(is_air, AIR_HU, 0), noise_hu, shape)
    path = folder / "data" / "simulated-water.nrrd"
    write_nrrd(path, hu.astype(np.float32), np.diag([1.8, 1.8, 5, 1]))
    run_water_check(WaterCheckSettings(inputs=(path,)), folder / "water-check", progress)
    return folder / "water-check" / "report.html"


def demo_micro_ct() -> Image:
    """A simulated sandstone whose grains lie flat, so that flow along z is the hardest."""
    grains = sandstone(96, DEMO_POROSITY, radius_voxels=9, seed=1)
    greys = np.random.default_rng(0).normal(170, 7, grains.max() + 1)
    return grey_scan(grains == 0, grain_grey=greys[grains])


def _permeability(folder: Path, progress: Progress) -> Path:
    image = folder / "data" / "simulated-micro-ct.nrrd"
    image.parent.mkdir(parents=True, exist_ok=True)
    write_nrrd(image, demo_micro_ct(), np.diag([DEMO_VOXEL_UM / 1e3] * 3 + [1]))
    run_permeability(PermeabilitySettings(image=image), folder / "permeability", progress)
    return folder / "permeability" / "report.html"


def _drainage(folder: Path, progress: Progress) -> Path:
    image = folder / "data" / "simulated-micro-ct.nrrd"
    settings = DrainageSettings(image=image, sw_step=0.1, tolerance=0.01)
    run_drainage(settings, folder / "drainage", progress)
    return folder / "drainage" / "report.html"


def _floods(folder: Path, progress: Progress) -> dict[str, Path]:
    """A waterflood, the curves that explain it, and a polymer flood beside it."""
    data = folder / "data" / "flood"

    def save(name: str, scan: Scan) -> Path:
        write_series(data / name, scan, number=1, patient="simulated plug", progress=progress)
        return data / name

    experiment = write_sample(save)
    write_toml(data / "experiment.toml", experiment, "A simulated flood", data)
    run_flood(experiment, folder / "flood", progress)

    case = RelpermSettings(
        flood=folder / "flood",
        pressure=write_pressure(data),
        permeability_md=waterflood.PERMEABILITY_MD,
        water_cp=waterflood.WATER_CP,
        oil_cp=waterflood.OIL_CP,
    )
    write_toml(data / "case.toml", case, "The curves of the simulated flood", data)
    run_relperm(case, folder / "relperm", progress)

    polymer = write_polymer_sample(save, experiment)
    write_toml(data / "polymer.toml", polymer, "A simulated polymer flood", data)
    run_flood(polymer, folder / "flood-2", progress)
    both = CompareFloodsSettings(inputs=(folder / "flood", folder / "flood-2"))
    run_compare_floods(both, folder / "compare-floods", progress)
    names = {
        "Core flood": "flood",
        "Relative permeability": "relperm",
        "Polymer flood": "flood-2",
        "Floods side by side": "compare-floods",
    }
    return {title: folder / name / "report.html" for title, name in names.items()}


def _porosity(folder: Path, progress: Progress) -> dict[str, Path]:
    """Thin sections and a log of one well, and the log's comparison with plugs."""
    log, plugs = write_sample_well(folder / "data")
    photographs = folder / "data" / "thin-sections"
    photographs.mkdir(exist_ok=True)
    for seed, depth_m in enumerate((1515, 1515, 1530, 1530, 1545, 1545)):
        porosity = float(np.interp(depth_m, DEPTH_M, true_porosity()))
        write_picture(
            photographs / f"simulated_{depth_m}p10x{seed:03d}.png",
            sample_photograph(porosity, seed),
        )
    run_thin_section(
        ThinSectionSettings(inputs=(photographs,), pixel_um=PIXEL_UM),
        folder / "thin-section",
        progress,
    )
    run_well_log(WellLogSettings(file=log, gr_clean=20, gr_shale=120), folder / "well-log")
    tables = (CompareTable(plugs), CompareTable(folder / "well-log" / "log.csv", ("phid", "phie")))
    run_compare(CompareSettings(tables=tables, apply_shift=True), folder / "compare")
    jobs = {"Thin sections": "thin-section", "Well log": "well-log", "Comparison": "compare"}
    return {title: folder / job / "report.html" for title, job in jobs.items()}
