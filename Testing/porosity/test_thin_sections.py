import numpy as np
import pytest
from PIL import Image, ImageDraw
from support.cases import every_combination, study
from support.cores import column, read_csv

from rockct import Calibration, ThinSectionSettings, run_thin_section
from rockct.jobs.porosity.thin_section import measure_photograph
from rockct.porosity import synthetic
from rockct.porosity.names import parse_photograph_name
from rockct.porosity.pore_shapes import cleaned, measure_shapes

PACK = synthetic.grain_pack((500, 640), 0.2)
DYES = {(45, 125, 205): "blue", (250, 190, 30): "fluorescent", (200, 90, 10): "fluorescent"}


@pytest.fixture
def measure(tmp_path):
    def measure(rgb, name="photo.png", **settings):
        Image.fromarray(rgb).save(tmp_path / name, quality=92, compress_level=0)
        return measure_photograph(tmp_path / name, ThinSectionSettings(**settings))

    return measure


@pytest.mark.study
def test_real_photographs_follow_their_plugs(shared, rockct, tmp_path):
    folder = shared / "data" / "thin-sections"
    rockct("thin-section", folder, "--out", tmp_path)
    found = {row["image"]: float(row["porosity"]) for row in read_csv(tmp_path / "images.csv")}
    plugs = read_csv(folder / "plug-porosity.csv")
    assert (
        np.corrcoef([found[row["image"]] for row in plugs], column(plugs, "plug_porosity"))[0, 1]
        >= 0.9
    )
    assert found["Siltstone.png"] < 0.02
    assert (tmp_path / "report.html").read_text(encoding="utf-8").count("data:image/jpeg") == 9


@every_combination(
    epoxy=[(45, 125, 205), (10, 70, 200), (40, 180, 200), (20, 120, 125), (150, 190, 235)],
    cast=[(1, 1, 1), (1, 0.95, 0.75), (0.78, 0.9, 1), (0.6, 0.6, 0.6)],
)
def test_blue_epoxy_in_any_hue_and_light(measure, epoxy, cast):
    assert measure(synthetic.photograph(*PACK, epoxy, cast=cast)).row["porosity"] == pytest.approx(
        0.2, abs=0.005
    )


@every_combination(porosity=[0.02, 0.3], epoxy=DYES, suffix=["jpg", "tif", "bmp"])
def test_either_dye_is_recognised_in_any_format(measure, porosity, epoxy, suffix):
    dye = DYES[epoxy]
    rgb = synthetic.photograph(
        *synthetic.grain_pack((400, 500), porosity, 70), epoxy, on_black=dye != "blue"
    )
    row = measure(rgb, f"photo.{suffix}").row
    assert (row["dye"], row["porosity"]) == (dye, pytest.approx(porosity, abs=0.005))
    assert row["measured_fraction"] > 0.97


@pytest.mark.parametrize("cast", [study((1, 1, 1)), (0.8, 0.9, 1)])
def test_no_epoxy_gives_zero_and_says_so(measure, cast):
    found = measure(synthetic.photograph(np.zeros_like(PACK[0]), PACK[1], cast=cast))
    assert found.row["porosity"] == 0
    assert "no blue epoxy" in found.warnings[0]


@every_combination(on_black=[False, True], outline=["frame", "eyepiece"])
def test_a_frame_and_a_scale_box_are_not_measured(measure, on_black, outline):
    epoxy = synthetic.GLOWING_EPOXY if on_black else synthetic.BLUE_EPOXY
    picture = Image.fromarray(synthetic.photograph(*PACK, epoxy, on_black=on_black))
    draw = ImageDraw.Draw(picture)
    draw.rectangle((250, 400, 400, 440), fill="white")
    draw.rectangle((265, 428, 385, 433), fill="black")
    draw.text((305, 408), "500 um", fill="black")
    rgb, (rows, columns) = np.array(picture), np.indices(PACK[0].shape)
    inside = (np.abs(rows - 250) < 215) & (np.abs(columns - 310) < 280)
    inside = inside if outline == "frame" else np.hypot(rows - 250, columns - 320) < 245
    rgb[~inside] = 0
    inside[400:441, 250:401] = False
    found = measure(rgb)
    assert not (found.field & ~inside).any()
    assert found.field.sum() > 0.93 * inside.sum()
    assert found.row["porosity"] == pytest.approx(PACK[0][inside].mean(), abs=0.005)


def test_measuring_frame_exclusion_and_threshold(measure, tmp_path):
    rgb, excluded = synthetic.photograph(*PACK), np.zeros_like(PACK[0])
    excluded[:200] = True
    Image.fromarray(excluded).save(tmp_path / "mask.png")
    found = measure(rgb, frame=(100, 50, 300, 400), exclusion=tmp_path / "mask.png")
    assert found.field.sum() == 200 * 200
    assert found.row["porosity"] == pytest.approx(PACK[0][200:400, 100:300].mean(), abs=0.005)
    assert measure(rgb, threshold=0.9).row["porosity"] == 0


def test_shapes_of_a_disc_a_square_and_a_crack():
    rows, columns = np.indices((300, 300))
    mask = np.hypot(rows - 40, columns - 50) < 25
    mask[100:130, 20:50] = True
    mask |= (np.abs(rows + columns - 400) < 2) & (np.abs(rows - 200) < 60)
    mask[290, 290] = True
    shapes = measure_shapes(mask)
    assert shapes.area[:2] == pytest.approx([np.pi * 25**2, 900], rel=0.02)
    assert (shapes.length[0], shapes.perimeter[0]) == pytest.approx((50, 50 * np.pi), rel=0.02)
    assert (shapes.column[0], shapes.row[0], shapes.angle_degrees[2]) == pytest.approx(
        (50, 40, 45), abs=0.1
    )
    assert shapes.is_fracture.tolist() == [False, False, True, False]
    mask[np.hypot(rows - 115, columns - 35) < 8] = False
    kept = measure_shapes(cleaned(mask, np.ones_like(mask), speck_px=3, bubbles=True))
    assert kept.area.tolist() == shapes.area[1:3].tolist()


@pytest.mark.parametrize(
    ("stem", "expected"),
    [
        ("pozoA_7240-50f2,5x001", ("pozoA_7240-50", (7240, 7250), "f", "2.5x")),
        ("pozoA_7270,66f10x002", ("pozoA_7270,66", (7270.66, 7270.66), "f", "10x")),
        ("well_1000-999.5FR4X1", ("well_1000-999.5", (999.5, 1000), "f", "4x")),
        ("well_2_7295-05FR4X1", ("well_2_7295-05", (7295, 7305), "f", "4x")),
        ("plug 12_003", ("plug 12", None, "", "")),
        ("plug_12", ("plug_12", None, "", "")),
    ],
)
def test_names(stem, expected):
    name = parse_photograph_name(stem)
    assert (name.sample, name.interval, name.light, name.objective) == expected


def test_samples_have_their_mean_its_error_and_their_calibration(tmp_path):
    for name, porosity in (
        ("A_7240-50p10x001", 0.1),
        ("A_7240-50p2,5x002", 0.2),
        ("A_7240-50c10x003", 0.4),
    ):
        rgb = synthetic.photograph(*synthetic.grain_pack((300, 300), porosity))
        Image.fromarray(rgb).save(tmp_path / f"{name}.png")
    settings = ThinSectionSettings(
        inputs=[tmp_path], calibrations=[Calibration("2.5X", 4), Calibration("10", 1)]
    )
    for _ in range(2):  # the second run must not take the first one's pictures for photographs
        summary = run_thin_section(settings, tmp_path / "out")
    (sample,) = summary["samples"]
    assert (sample["porosity"], sample["standard_error"]) == pytest.approx((0.15, 0.05), abs=0.005)
    assert "crossed polars" in summary["warnings"][0]
    pores = read_csv(tmp_path / "out" / "pores.csv")
    scales = {row["image"]: float(row["area_um2"]) / float(row["area_px"]) for row in pores}
    assert scales == {"A_7240-50p2,5x002.png": 16, "A_7240-50p10x001.png": 1}
