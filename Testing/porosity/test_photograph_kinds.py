"""Photographs as laboratories send them: margins, lights, dyes, stains, depths and names."""

from pathlib import PurePath

import numpy as np
import pytest
import SimpleITK
import tifffile
from PIL import Image
from support.cases import every_combination, study
from support.cores import read_csv

from rockct import InputError, ThinSectionSettings, run_thin_section
from rockct.jobs.porosity.photograph import measure_photograph
from rockct.jobs.porosity.photograph_samples import place_photographs
from rockct.porosity import synthetic
from rockct.porosity.names import parse_photograph_name

SHAPE = (240, 320)
PORES, GRAINS = PACK = synthetic.grain_pack(SHAPE, 0.2, 24)
OTHER_PACK = synthetic.grain_pack(SHAPE, 0.1, 24, seed=1)
NO_PORES = np.zeros_like(PORES)
ROWS, COLUMNS = np.indices(SHAPE)
BLUE = synthetic.photograph(*PACK)
GLOWING = synthetic.photograph(*PACK, synthetic.GLOWING_EPOXY, on_black=True)
PINK, GLASS = (230, 90, 160), (238, 238, 236)


def near(porosity, tolerance=0.01):
    return pytest.approx(porosity, abs=tolerance)


def painted(rgb, where, colour):
    noise = np.random.default_rng(0).normal(0, 2, rgb.shape)
    return np.where(where[..., None], np.clip(colour + noise, 0, 255), rgb).astype(np.uint8)


@pytest.fixture
def measure(tmp_path):
    def measure(rgb, name="photo.bmp", **settings):
        Image.fromarray(rgb).save(tmp_path / name)
        return measure_photograph(tmp_path / name, ThinSectionSettings(**settings))

    return measure


@pytest.fixture
def run(tmp_path):
    def run(pictures, **settings):
        for name, rgb in pictures.items():
            (tmp_path / "in" / name).parent.mkdir(parents=True, exist_ok=True)
            Image.fromarray(rgb).save(tmp_path / "in" / name)
        chosen = ThinSectionSettings(inputs=[tmp_path / "in"], **settings)
        return run_thin_section(chosen, tmp_path / "out")

    return run


ROCKS = {
    "plug": np.hypot(ROWS - 120, COLUMNS - 160) < 105,
    "small chip": (np.abs(ROWS - 110) < 50) & (np.abs(COLUMNS - 170) < 70),
    "edge": COLUMNS + 0.3 * ROWS < 250,
    "two cuttings": np.hypot(ROWS - 120, np.abs(COLUMNS - 160) - 95) < 58,
}


@every_combination(shape=ROCKS, slide=["epoxy", "glass", "glow"])
def test_the_slide_around_the_rock_is_left_out(measure, shape, slide):
    rock = ROCKS[shape]
    colour = {"epoxy": synthetic.BLUE_EPOXY, "glass": GLASS, "glow": synthetic.GLOWING_EPOXY}[slide]
    found = measure(painted(GLOWING if slide == "glow" else BLUE, ~rock, colour))
    assert found.row["porosity"] == pytest.approx(PORES[rock].mean(), rel=0.1)
    assert found.field[rock].mean() > 0.8
    assert "around the rock is left out" in found.notes[0]


def test_epoxy_that_ends_on_glass_and_a_margin_that_is_kept(measure):
    radius = np.hypot(ROWS - 120, COLUMNS - 160)
    rgb = painted(painted(BLUE, radius > 80, synthetic.BLUE_EPOXY), radius > 112, GLASS)
    assert measure(rgb).row["porosity"] == near(PORES[radius <= 80].mean(), 0.02)
    whole = np.where(radius > 80, radius <= 112, PORES).mean()
    assert measure(rgb, keep_margins=True).row["porosity"] == near(whole)


@pytest.mark.parametrize("centre", [(0, 160), (0, 0), (120, 310)])
def test_a_vug_that_the_frame_cuts_is_a_pore(measure, centre):
    vug = np.hypot(ROWS - centre[0], COLUMNS - centre[1]) < 75
    found = measure(synthetic.photograph(PORES | vug, GRAINS))
    assert found.field.all()
    assert found.row["porosity"] == near((PORES | vug).mean())


def test_one_corner_of_epoxy_is_left_out_with_a_warning(measure):
    corner = ROWS + COLUMNS < 130
    found = measure(synthetic.photograph(PORES | corner, GRAINS))
    assert found.row["porosity"] == near(PORES[~corner].mean())
    assert "keep_margins" in found.warnings[0]


@pytest.mark.parametrize("has_clear_grains", [True, False])
def test_a_blank_side_is_in_doubt_among_clear_grains(measure, has_clear_grains):
    clear = has_clear_grains & ~PORES & (GRAINS % 3 == 0)
    found = measure(painted(BLUE, clear | ~ROCKS["edge"], GLASS))
    assert ("clear crystal" in " ".join(found.warnings)) == has_clear_grains


def test_the_axes_of_a_figure_are_left_out(measure):
    figure = np.pad(BLUE, ((50, 50), (60, 60), (0, 0)), constant_values=255)
    figure[50:290:40, 25:50] = figure[300:310, 60:380:40] = 0
    assert measure(figure).row["porosity"] == near(0.2)


@pytest.mark.parametrize(
    ("coloured", "cast"), [(False, (1, 1, 1)), study(False, (1, 0.9, 0.72)), (True, (1, 1, 1))]
)
def test_crossed_polars_are_known_by_their_look(measure, coloured, cast):
    rgb = (synthetic.crossed_polars(*PACK, coloured=coloured) * cast).astype(np.uint8)
    with pytest.raises(InputError, match="crossed polars"):
        measure(rgb)
    assert "crossed polars" in measure(rgb, keep_crossed=True).warnings[-1]
    assert "crossed polars" in measure(rgb, "photo_PPL.bmp").warnings[-1]


def test_crossed_polars_are_left_out_by_name_folder_look_or_twin(run, tmp_path):
    calcite = painted(synthetic.photograph(NO_PORES, GRAINS), PORES, (12, 12, 12))
    summary = run(
        {
            "plug12_field1.png": BLUE,
            "plug12_field1_XPL.png": BLUE,
            "crossed nicols/plug12_field1.png": BLUE,
            "plug12_field2.png": calcite,
            "plug12_field3.png": synthetic.crossed_polars(*OTHER_PACK),
        }
    )
    (sample,) = summary["samples"]
    assert (sample["sample"], sample["images"], sample["porosity"]) == ("plug12", 1, near(0.2))
    assert ["crossed polars" in each["reason"] for each in summary["left_out"]] == [True] * 4
    assert list(read_csv(tmp_path / "out" / "samples.csv")[0]) == (
        ["sample", "well", "top", "base", "images", "porosity", "standard_error"]
    )
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "How the input was read" in report
    assert "1 measured, 4 left out" in report


def test_the_fluorescent_photograph_of_a_field_is_the_one_used(run):
    pink, undyed = synthetic.photograph(*PACK, PINK), synthetic.photograph(NO_PORES, GRAINS)
    summary = run(
        {
            "A_100p5x001.png": undyed,
            "A_100f5x001.png": GLOWING,
            "A_200p5x002.png": np.roll(pink, 9, axis=1),  # numbered apart, and the stage moved
            "A_200f5x003.png": GLOWING,
            "A_200p5x004.png": synthetic.photograph(*OTHER_PACK, PINK),  # another field
            "B_PPL.png": BLUE,
            "B_UV.png": synthetic.photograph(NO_PORES, GRAINS, on_black=True),
        }
    )
    assert {each["image"] for each in summary["left_out"]} == (
        {"A_100p5x001.png", "A_200p5x002.png", "B_UV.png"}
    )
    assert {each["sample"]: each["porosity"] for each in summary["samples"]} == (
        {"A_100": near(0.2), "A_200": near(0.15), "B": near(0.2)}
    )


RARER_DYES = {
    PINK: "pink",
    (235, 150, 200): "pink",
    (70, 185, 90): "green",
    (250, 230, 30): "yellow",
}


@every_combination(epoxy=RARER_DYES, cast=[(1, 1, 1), (1, 0.95, 0.8)])
def test_a_rarer_dye_is_guessed_with_a_warning_or_named(measure, epoxy, cast):
    rgb, dye = synthetic.photograph(*PACK, epoxy, cast=cast), RARER_DYES[epoxy]
    guessed, named = measure(rgb), measure(rgb, dye=dye)
    assert (guessed.row["dye"], guessed.row["porosity"]) == (dye, near(0.2))
    assert f"taken to be {dye}" in guessed.warnings[0]
    assert (named.row["porosity"], named.warnings) == (near(0.2), [])


def test_pores_as_narrow_as_colour_fringes_are_doubted(measure):
    fringes = (COLUMNS % 20 < 2) | ((ROWS < 12) & (COLUMNS < 12))
    found = measure(painted(synthetic.photograph(NO_PORES, GRAINS), fringes, synthetic.BLUE_EPOXY))
    assert "colour fringes" in found.warnings[-1]


def test_the_wrong_dye_is_noticed(measure):
    found = measure(BLUE, dye="pink")
    assert found.row["porosity"] == 0
    assert "set `dye` to blue" in found.warnings[1]


@pytest.mark.parametrize("glow", [(60, 230, 70), (40, 200, 140), (170, 240, 40), (230, 40, 30)])
def test_fluorescence_of_any_colour(measure, glow):
    found = measure(synthetic.photograph(*PACK, glow, on_black=True))
    assert (found.row["dye"], found.row["porosity"]) == ("fluorescent", near(0.2))
    assert not found.warnings


def test_fluorescence_from_a_monochrome_camera(measure):
    with pytest.raises(InputError, match="set `dye` to fluorescent"):
        measure(GLOWING[..., 0])
    assert measure(GLOWING[..., 0], dye="fluorescent").row["porosity"] == near(0.2)


MINERALS = {
    "alizarin": (200, 75, 85),
    "pale alizarin": (225, 140, 160),
    "glauconite": (95, 140, 60),
    "chlorite": (150, 195, 150),
    "feldspar": (235, 180, 165),
    "ferricyanide": (70, 180, 190),
}


@every_combination(mineral=MINERALS, porosity=[0.2, 0])
def test_a_stain_or_a_mineral_never_passes_for_epoxy_in_silence(measure, mineral, porosity):
    rgb = BLUE if porosity else synthetic.photograph(NO_PORES, GRAINS)
    found = measure(painted(rgb, (GRAINS % 7 == 0) & ~PORES, MINERALS[mineral]))
    if mineral == "ferricyanide" or (mineral == "pale alizarin" and not porosity):
        # These have the colours of some epoxies.
        assert "stain" in found.warnings[-1]
    else:
        assert (found.row["dye"], found.row["porosity"]) == ("blue", near(porosity))


@every_combination(bits=[10, 12, 16], form=["tif", "planes.tif", "lzw.tif", "png"])
def test_any_depth_in_a_16_bit_file(tmp_path, bits, form):
    deep, path = BLUE.astype(np.uint16) << (bits - 8), tmp_path / f"photo.{form}"
    deep[220:226, 220:300] = 65535  # a scale bar in the file's own white
    if form == "tif":
        tifffile.imwrite(path, deep)
    elif form == "planes.tif":
        tifffile.imwrite(path, np.moveaxis(deep, -1, 0), imagej=True, metadata={"axes": "CYX"})
    else:
        writer = SimpleITK.ImageFileWriter()
        writer.SetFileName(str(path))
        writer.SetUseCompression(True)
        writer.SetCompressor("LZW" if form == "lzw.tif" else "")
        writer.Execute(SimpleITK.GetImageFromArray(deep, isVector=True))
    found = measure_photograph(path, ThinSectionSettings())
    assert found.row["porosity"] == near(0.2)
    assert found.notes[0] == f"{bits}-bit values in a 16-bit file."


def test_the_first_page_of_a_tiff_is_read(tmp_path):
    pages = np.stack([BLUE, synthetic.photograph(*OTHER_PACK)]).astype(np.uint16) << 4
    tifffile.imwrite(tmp_path / "pages.tif", pages, photometric="rgb")
    found = measure_photograph(tmp_path / "pages.tif", ThinSectionSettings())
    assert found.row["porosity"] == near(0.2)
    assert "first page" in found.notes[1]


def test_what_was_erased_is_not_measured(measure):
    alpha = np.where(COLUMNS < 200, 255, 0).astype(np.uint8)
    found = measure(np.dstack([BLUE, alpha]), "photo.png")
    assert not found.field[:, 200:].any()


@pytest.mark.parametrize(
    ("paths", "samples"),
    [
        ("TS-8 TS-9 TS-10", "TS-8 TS-9 TS-10"),
        ("TS_001 TS_002 sample_01 sample_02", "TS_001 TS_002 sample_01 sample_02"),
        ("BH1-1 BH1-2 1500_25 1500_75", "BH1-1 BH1-2 1500_25 1500_75"),
        ("plug3_1 plug3_2 Berea_001 Berea_002", "plug3 plug3 Berea Berea"),
        ("K7_fov1_5x K7_fov2_10x_PPL K8_img2", "K7 K7 K8"),
        ("Gabon/field_1 Gabon/field_2 Thailand/field_1", "Gabon Gabon Thailand"),
        ("a/IMG_0031 a/IMG_0032 b/IMG_0033", "a a b"),
        ("IMG_0031 IMG_0032", "IMG_0031 IMG_0032"),
        ("100CANON/IMG_1 101CANON/IMG_2", "IMG_1 IMG_2"),
        ("a/1 a/2 b/12 b/15", "a a 12 15"),
        ("a/TS-1 b/TS-1 b/TS-2", "a/TS-1 b/TS-1 TS-2"),
        ("a/PPL/field1 a/UV/10x/field1", "a a"),
        ("x/A_7240p5x001 y/A_7240f5x002 y/A_7236f5x003obar", "A_7240 A_7240 A_7236"),
    ],
)
def test_samples_are_made_on_good_evidence(paths, samples):
    places = place_photographs([PurePath(f"/photos/{path}.jpg") for path in paths.split()])
    assert [place.sample for place in places] == samples.split()


def test_grouping_can_be_chosen():
    paths = [PurePath(f"/photos/{name}.jpg") for name in ("plug3_1", "plug3_2", "TS-8")]
    assert {place.sample for place in place_photographs(paths, "folder")} == {"photos"}
    assert len({place.sample for place in place_photographs(paths, "image")}) == 3


@pytest.mark.parametrize(
    ("light", "stems"),
    [
        ("c", ["a_XPL", "cromitaxpl", "2a_cruzados", "7 (XN)", "a crossed polars", "a_PPL_XPL"]),
        ("p", ["a-ppl", "sample_17_10X_PP_2", "3b_paralelos", "a plane light"]),
        ("f", ["a_UV", "a fluorescence", "a_epifluor_2"]),
        ("", ["XP-3", "Exploration 4", "fluorite vein", "cross-bedded", "apple", "well_NC115"]),
    ],
)
def test_the_light_in_a_name(light, stems):
    assert [parse_photograph_name(stem).light for stem in stems] == [light] * len(stems)


def test_a_bad_picture_does_not_stop_a_folder_and_many_are_told_in_brief(run, tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "cut.tif").write_bytes(b"II*\0\x08\0\0\0")
    (tmp_path / "in" / "scan.czi").touch()
    tight = synthetic.photograph(NO_PORES[:60, :60], GRAINS[:60, :60])
    odd = {"grey.png": BLUE[..., 0], "dot.png": BLUE[:1, :1], "line.png": BLUE[:1]}
    odd |= {"white.png": np.full_like(BLUE, (255, 254, 255))}
    summary = run(odd | {f"TS-{number}.png": tight for number in range(12)})
    assert {"cut.tif", "scan.czi", "grey.png", "dot.png", "white.png"} <= {
        each["image"] for each in summary["left_out"]
    }
    (warning,) = [each for each in summary["warnings"] if "TS-1" in each]
    assert "more: no blue epoxy" in warning
    assert len(summary["inputs_read"]) < 9


def test_a_folder_of_several_depths_is_not_given_the_first_ones(run):
    names = ["one/A_100p5x001", "one/A_100p5x002", "two/A_200p5x001", "two/A_300p5x001"]
    summary = run({f"{name}.png": BLUE[:80, :80] for name in names}, group_by="folder")
    found = [(each["sample"], each["well"], each["top"]) for each in summary["samples"]]
    assert found == [("one", "A", 100), ("two", "A", None)]
