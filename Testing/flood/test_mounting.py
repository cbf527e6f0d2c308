"""Floods in a holder: what surrounds the plug, how it was remounted, and the tube's voltage."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import ndimage
from support.cases import study
from support.floods import AIR, OIL, PORE_ML, POROSITY, POSITIONS_MM, WATER, Bench, Mounted, warned

from rockct import Circle, Fluids, InputError
from rockct.flood.synthetic import SyntheticFlood
from rockct.io.dicom_writer import write_series
from rockct.jobs.flood.inputs import Source


@pytest.fixture
def bench(tmp_path):
    return Bench(tmp_path)


@pytest.mark.parametrize(
    ("sleeve_hu", "sleeve_mm", "dry_hu", "wet_hu"),
    [
        (700, 3, AIR, 0),
        (1500, 3, 0, AIR),
        (100, 0.5, -200, 0),
        study(1400, 3, AIR, 1500),
        study(2600, 4, AIR, -150),
        study(-100, 6, 0, 300),
        study(100, 0.5, AIR, 0),
        study(1400, 5, 1500, 1500),
        study(700, 3, AIR, AIR),
    ],
)
def test_sleeve_and_confining_fluid_are_not_plug(bench, sleeve_hu, sleeve_mm, dry_hu, wet_hu):
    holder = Mounted(sleeve_hu=sleeve_hu, sleeve_mm=sleeve_mm)
    dry = bench.scan(AIR, holder, confining_hu=dry_hu)
    result = bench.analyse({"dry": dry, "water": bench.scan(WATER, holder, confining_hu=wet_hu)})
    assert result.porosity == pytest.approx(POROSITY, abs=0.002)
    assert result.pore_ml == pytest.approx(PORE_ML, rel=0.025)
    assert warned(result, "confining fluid differs") == (dry_hu != wet_hu)


@pytest.mark.parametrize(
    ("wet", "dry"),
    [
        ({"lean_degrees": (3, -2)}, {"shift_mm": (-5, 4)}),
        ({}, {"slide": 8}),
        ({}, {"is_end_for_end": True, "sag_mm": 4, "slide": 1}),
        study({}, {"lean_degrees": (-2, 4), "shift_mm": (3, 2), "slide": -2}),
        study({"lean_degrees": (3, 0)}, {"lean_degrees": (-3, 1), "slide": 3}),
        study({"sag_mm": -3}, {"sag_mm": 2, "confining_hu": AIR}),
        study({"sag_mm": 7}, {"sag_mm": 7, "confining_hu": AIR, "shift_mm": (1, 1)}),
        study({"bore_mm": 25}, {"bore_mm": 25, "confining_hu": AIR, "shift_mm": (1, 1)}),
        study({"slide": 4}, {"slide": -4}),
    ],
    ids=str,
)
def test_a_remounted_plug_is_put_back(bench, wet, dry):
    layers = 0.03 * np.sin(POSITIONS_MM / 9)
    layers -= layers.mean()
    result = bench.analyse(
        {
            "water": bench.scan(WATER, porosity_change=layers, **wet),
            "dry": bench.scan(AIR, porosity_change=layers, **dry),
        }
    )
    assert result.bulk_ml.sum() == pytest.approx(PORE_ML / POROSITY, rel=0.015)
    known = np.isfinite(result.study.porosity.value)
    # Where the plug has slid out of a scan, neighbours stand in for its slices.
    assert abs(result.pore_ml - PORE_ML) < (
        0.015 * PORE_ML if known.all() else result.errors.pore_ml
    )
    assert known.sum() > 0.7 * len(layers)
    assert_allclose(result.study.porosity.value[known], (POROSITY + layers)[known], atol=0.008)
    assert warned(result, "end for end" if "is_end_for_end" in dry else "had moved")


@pytest.mark.parametrize("wet_leans", [True, study(False)])
def test_a_table_and_a_vial_stay_where_they_are_when_the_holder_leans(bench, wet_leans):
    vial = Circle(column=6, row=6, radius=3)

    def scan(fluid_hu, seed, drift_hu, **mounting):
        voxels = Mounted(bore_mm=26, **mounting).voxels(fluid_hu, seed)
        voxels[:, 71:74] += 1400
        voxels[:, vial.grown(2).mask((slice(0, 76), slice(0, 76)))] += 1000
        return bench.save(voxels + drift_hu)

    leaning = {"lean_degrees": (4, -2), "shift_mm": (2, -1)}
    wet, dry = (leaning, {}) if wet_leans else ({}, leaning)
    references = {"water": scan(WATER, 1, 0, **wet), "dry": scan(AIR, 2, 12, **dry)}
    result = bench.analyse(references, drift=vial)
    assert result.pore_ml == pytest.approx(PORE_ML, rel=0.015)
    assert result.records[1].drift_hu == pytest.approx(12, abs=1)
    assert result.records[1].movement.angle_degrees == pytest.approx(np.hypot(4, 2), abs=0.2)


@pytest.mark.parametrize("slices", [0.4, study(-1.6), study(4.5)])
def test_a_slide_by_part_of_a_slice_leaves_the_plugs_length(bench, slices):
    slid = ndimage.shift(Mounted().voxels(AIR, seed=77), (slices, 0, 0), order=1, mode="nearest")
    result = bench.analyse({"water": bench.scan(WATER), "dry": bench.save(slid)})
    assert len(result.positions_mm) == len(POSITIONS_MM)
    assert result.pore_ml == pytest.approx(PORE_ML, rel=0.015)


def test_a_front_in_a_cupped_plug_with_no_texture_is_not_taken_for_a_slide(bench):
    plain = Mounted(texture=0, cupping_hu=60)
    so = np.where(POSITIONS_MM < 50, 0.3, 0.8)
    references = {"oil": bench.scan(OIL, plain), "water": bench.scan(1000, plain)}
    result = bench.analyse(
        references, [bench.scan(1000 + so * (OIL - 1000), plain)], fluids=Fluids()
    )
    assert max(record.movement.distance_mm for record in result.records) < 0.2
    assert_allclose(result.measured[0].so.value, so, atol=0.01)


@pytest.mark.parametrize("odd", ["reference", "timed"])
@pytest.mark.parametrize("energy", [{"kv": 100}, {"kv": None, "kev": 70}], ids=str)
def test_another_energy_in_a_header_is_refused(bench, tmp_path, monkeypatch, odd, energy):
    flood = SyntheticFlood(pixels=48, slices=10)
    paths = {name: tmp_path / name for name in ("water", "reference", "timed")}
    for path, so in zip(paths.values(), (0.0, 1.0, 0.5), strict=True):
        write_series(path, flood.scan(so), number=1, patient="plug")
    opened = Source.open
    monkeypatch.setattr(
        Source,
        "open",
        lambda self, warnings: replace(
            opened(self, warnings), **(energy if self.path.name == odd else {})
        ),
    )
    with pytest.raises(InputError, match=rf"{odd} is at (100 kV|70 keV) and water at 120 kV"):
        bench.analyse(
            {"water": paths["water"], "oil": paths["reference"]}, [paths["timed"]], fluids=Fluids()
        )


@pytest.mark.parametrize(("wall_hu", "gain"), [(2100, 0.06), study(2100, -0.04), study(350, -0.06)])
def test_another_voltage_shows_in_the_holder(bench, wall_hu, gain):
    holder = Mounted(wall_hu=wall_hu)
    dry, water = bench.scan(AIR, holder), bench.scan(WATER, holder)
    other = bench.scan(WATER, holder, gain=gain)
    for references, timed in (
        ({"dry": dry, "water": other}, []),
        ({"dry": dry, "water": water}, [other]),
    ):
        with pytest.raises(InputError, match="scanned at different voltages"):
            bench.analyse(references, timed)


@pytest.mark.parametrize("gain", [0.06, study(0)])
def test_without_a_wall_the_end_pieces_show_another_voltage(bench, gain):
    plastic = Mounted(wall_hu=50)
    result = bench.analyse(
        {"dry": bench.scan(AIR, plastic), "water": bench.scan(WATER, plastic, gain=gain)}
    )
    assert warned(result, "different voltages") == bool(gain)
    assert abs(result.porosity - POROSITY) < result.errors.porosity


def test_the_holder_corrects_a_drift_of_offset_and_of_voltage(bench):
    references = {"dry": bench.scan(AIR, offset_hu=8), "water": bench.scan(WATER)}
    timed = [bench.scan(0.4 * AIR, gain=-0.008, shift_mm=(1.6, 0.7))]
    result = bench.analyse(references, timed, fluids=Fluids(gas_hu=AIR, water_hu=WATER))
    # Uncorrected they would read 0.192 and 0.48.
    assert result.porosity == pytest.approx(POROSITY, abs=0.001)
    assert result.steps[0].mean_so == pytest.approx(0.4, abs=0.008)
    assert [record.drift_hu for record in result.records[1:]] == pytest.approx([8, -11.8], abs=1)
    assert warned(result, "had drifted")


def test_a_scan_without_its_holder_is_warned_of(bench):
    dry = bench.scan(AIR, wall_hu=AIR, confining_hu=AIR)
    result = bench.analyse({"dry": dry, "water": bench.scan(WATER)})
    assert result.pore_ml == pytest.approx(PORE_ML, rel=0.025)
    assert warned(result, "in the same holder")
    assert result.errors.porosity > 0.04
