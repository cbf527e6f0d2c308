"""Every job, run twice into the folder that holds its inputs and the user's other files."""

import json
from fnmatch import fnmatchcase

import numpy as np
import pytest
from support.cores import write_dicom
from support.flood_results import write_old_flood
from support.folders import contents, in_view, recovered, watch_swap
from support.waterflood import write_case

import rockct
from rockct.flood.synthetic import SyntheticFlood
from rockct.io.nrrd import write_nrrd
from rockct.io.pictures import write_picture
from rockct.io.settings import paths_in
from rockct.jobs.flood.sample import write_sample
from rockct.jobs.outputs import NAMES, patterns_of
from rockct.jobs.porosity.compare import CompareTable
from rockct.jobs.porosity.sample import write_sample_well
from rockct.jobs.profile.settings import StandardSettings
from rockct.jobs.scan_files import save_scan
from rockct.pores.synthetic import random_rock
from rockct.porosity import synthetic
from rockct.progress import no_progress
from rockct.static.synthetic import Bed, SyntheticCore

CORE = SyntheticCore((Bed("sandstone", 10, 0.2),), pixels=128, step_mm=3.048, noise_hu=4)
SLOW_JOBS = {"well", "profile", "flood", "relperm", "compare"}
"""They write through the same draft as the others, and take seconds each."""
FOREIGN = {"notes.txt": b"mine", "old/log.las": b"mine too", "log.las.bak": b"", ".hidden": b"x"}


def static(folder):
    return rockct.StaticSettings(inputs=[write_dicom(folder, CORE)], maps=True)


def well(folder):
    write_dicom(folder / "sections" / "tray 1", CORE)
    return rockct.WellSettings(inputs=[folder / "sections"])


def profile(folder):
    standards = []
    for material in ("water", "quartz", "aluminium"):
        for radius_mm in (32, 50):
            bed = Bed(material, 3)
            core = SyntheticCore((bed,), pixels=128, core_radius_mm=radius_mm, noise_hu=4)
            scan = write_dicom(folder / f"{material}-{radius_mm}", core)
            standards.append(
                StandardSettings(scan=[scan], material=material, density=bed.bulk_density)
            )
    return rockct.ProfileSettings(standards=standards)


def correction(folder):
    rows = [f"r{n},{2 + n / 9},{1.9 + n / 8},{2 + n / 2},{2.1 + n * n / 9}\n" for n in range(6)]
    table = folder / "standards.csv"
    table.write_text("rock,rhob_measured,rhob_ct,pef_measured,pef_ct\n" + "".join(rows))
    return rockct.CorrectionSettings(standards=table)


def water_check(folder):
    is_air = np.hypot(*(np.indices((128, 128)) - 63.5)) > 50
    hu = np.random.default_rng(0).normal(-1000 * is_air, 4, (3, 128, 128))
    write_nrrd(folder / "water.nrrd", hu.astype(np.float32), np.diag([1.8, 1.8, 5, 1]))
    return rockct.WaterCheckSettings(inputs=[folder / "water.nrrd"])


def flood(folder):
    def save(name, scan):
        return folder / save_scan(folder / f"{name}.nrrd", scan, no_progress)["file"]

    settings = write_sample(save, SyntheticFlood(slices=20), (0, 2))
    return rockct.FloodSettings(**vars(settings) | {"maps": True, "register": False})


def relperm(folder):
    tables = {"pressure": "pressure.csv", "profiles": "profiles.csv"}
    return rockct.read_settings(rockct.RelpermSettings, write_case(folder, **tables))


def compare_floods(folder):
    floods = [
        write_old_flood(folder / name, [0.8, 0.4, so]) for name, so in (("a", 0.3), ("b", 0.2))
    ]
    return rockct.CompareFloodsSettings(inputs=floods)


def segment(folder):
    np.save(folder / "rock.npy", random_rock(20, 0.4).astype(np.uint8))
    return rockct.SegmentSettings(image=folder / "rock.npy", voxel_um=2, pore_value=1)


def permeability(folder):
    return rockct.PermeabilitySettings(**vars(segment(folder)), axis="z", checks=False, fields=True)


def drainage(folder):
    curve = folder / "mercury.csv"
    curve.write_text("Pc (psi),Sw\n5,1\n20,0.6\n90,0.1\n")
    return rockct.DrainageSettings(**vars(segment(folder)), sw_step=0.5, maps=True, lab_curve=curve)


def thin_section(folder):
    rgb = synthetic.photograph(*synthetic.grain_pack((200, 300), 0.2, seed=0))
    write_picture(folder / "slide.png", rgb)
    return rockct.ThinSectionSettings(inputs=[folder])


def well_log(folder):
    return rockct.WellLogSettings(file=write_sample_well(folder)[0])


def compare(folder):
    log, plugs = write_sample_well(folder)
    return rockct.CompareSettings(tables=[CompareTable(plugs), CompareTable(log, ("NPHI",))])


def prepared(job, folder):
    """The job's function, and settings whose inputs lie in the folder."""
    folder.mkdir()
    name = job.replace("-", "_")
    return getattr(rockct, f"run_{name}"), globals()[name](folder)


@pytest.mark.parametrize(
    "job",
    [pytest.param(job, marks=pytest.mark.study) if job in SLOW_JOBS else job for job in NAMES],
)
def test_nothing_is_lost_by_a_run_a_rerun_or_a_kill(
    job, tmp_path, monkeypatch, undrawn, no_workers, one_fit
):
    out = tmp_path.resolve() / "out"
    run, settings = prepared(job, out)
    for name, data in FOREIGN.items():
        (out / name).parent.mkdir(exist_ok=True)
        (out / name).write_bytes(data)
    users = contents(out)
    run(settings, out)
    first, seen = contents(out), in_view(out)
    assert users.items() <= first.items()
    written = json.loads(first["summary.json"])["files"]
    patterns = [*patterns_of(job, settings), "*_Log.txt"]
    assert [n for n in written if not any(fnmatchcase(n, each) for each in patterns)] == []
    repeated = rockct.read_settings(type(settings), out / "settings.toml")
    assert paths_in(repeated) == paths_in(settings)

    killed = watch_swap(monkeypatch, out, tmp_path / "killed")
    run(repeated, out)
    second = contents(out)
    assert users.items() <= second.items()
    assert second.keys() == first.keys()
    # The runs are told apart by their figures, which a new job may lack.
    assert second["report.html"] != first["report.html"] or b"<img" not in first["report.html"]
    assert len(killed) > 2 * len(written)
    for folder in killed:
        left = contents(folder)
        assert users.items() <= left.items()
        if "summary.json" in left:  # then the folder is whole
            assert first.items() <= left.items() or second.items() <= left.items()
        assert seen <= in_view(folder) or second.items() <= left.items()
        assert recovered(folder) in (first, second)


@pytest.mark.parametrize("job", NAMES)
@pytest.mark.parametrize("name", ["report.html", "settings.toml", "summary.json"])
def test_a_file_in_the_way_is_refused_before_any_input_is_read(job, name, tmp_path):
    (tmp_path / name).write_text('{"files": ["thesis.docx"]}')
    (tmp_path / "thesis.docx").write_text("three years")
    (tmp_path / "empty").mkdir()
    before = contents(tmp_path)
    kind = getattr(rockct, f"{job.title().replace('-', '')}Settings")
    unusable = kind(inputs=[tmp_path / "empty"]) if hasattr(kind, "inputs") else kind()
    with pytest.raises(rockct.InputError, match=f"{name}.*another folder"):
        getattr(rockct, f"run_{job.replace('-', '_')}")(unusable, tmp_path)
    assert contents(tmp_path) == before


def test_no_job_is_left_out():
    jobs = {f"run_{job.replace('-', '_')}" for job in NAMES}
    assert jobs == {name for name in rockct.__all__ if name.startswith("run_")}
