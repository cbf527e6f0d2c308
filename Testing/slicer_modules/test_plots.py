"""The log view's and the crossplot's geometry, and what the mouse does in them. No Qt is needed."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from rockct.report.log_tracks import Overlay, Track
from rockct.scene.plots import raster
from rockct.scene.plots.cross_marks import CROWDING_COLOURS, Cloud
from rockct.scene.plots.cross_plot import CrossPlot
from rockct.scene.plots.log_plot import LogPlot
from rockct.scene.plots.marks import Dot, Picture, Text, ticks
from rockct.scene.plots.sheet import Sheet, Strip, TrackCurve
from rockct.static.interpretation.lithotypes import assign_lithotypes

RED, WHITE = (255, 0, 0), (255, 255, 255)


def log_of(values, strips=(), **track):
    picked = []
    plot = LogPlot(picked.append)
    depth = 1000 + 0.001 * np.arange(len(values))
    curve = TrackCurve(Track("Density\ng/cm3", np.array(values), "#ff0000", 1, **track), 2)
    plot.show(Sheet("well", "m", depth, [curve], strips))
    return plot, picked


def picture_in(plot, box):
    return next(m.rgb for m in plot.marks() if isinstance(m, Picture) and m.box == box)


def colour_at(plot, row, value):
    (box,), (low, high) = plot.page.tracks.curves, plot.sheet.limits[0]
    y = plot.page.y_of(plot.sheet.depth[row]) - box.top
    return tuple(picture_in(plot, box)[int(y), int((value - low) / (high - low) * box.width)])


def test_depth_runs_downward_with_a_filled_band_that_a_gap_breaks():
    values = np.r_[np.full(10, 2.2), np.full(5, np.nan), np.full(10, 2.7)]
    plot, _ = log_of(values, error=np.full(25, 0.1))
    assert plot.page.y_of(1000) < plot.page.y_of(1000.02)
    assert_allclose([colour_at(plot, 5, 2.2), colour_at(plot, 20, 2.7)], [RED, RED], atol=60)
    assert colour_at(plot, 5, 2.11) == colour_at(plot, 5, 2.29) == (255, 193, 193)
    assert colour_at(plot, 5, 2.32) == colour_at(plot, 20, 2.2) == WHITE
    assert {colour_at(plot, 12, value) for value in np.linspace(2.1, 2.8, 50)} == {WHITE}


def test_a_well_loses_neither_a_spike_nor_a_flag_of_one_row():
    values, flags = np.full(60_000, 2.2), np.full(60_000, -1)
    values[12_345], flags[54_321] = 3.0, 0
    plot, _ = log_of(values, [Strip("Flags", flags, ["flagged"], ["#ff0000"], never_lost=0)])
    assert colour_at(plot, 12_345, 2.95) == RED
    assert colour_at(plot, 13_000, 2.95) == WHITE
    (flagged,) = np.flatnonzero(picture_in(plot, plot.page.tracks.strips[0])[:, 0, 1] == 0)
    assert flagged == int(plot.page.y_of(1054.321) - plot.page.body.top)


def test_a_value_with_no_neighbour_and_a_log_of_one_row_are_drawn():
    for values in ([np.nan, 2.5, np.nan], [2.5]):
        plot, _ = log_of(values)
        assert_allclose(colour_at(plot, len(values) // 2, 2.5), RED, atol=70)


def test_plugs_stand_at_their_depth_and_density():
    plot, _ = log_of([2.0] * 10 + [3.0] * 10, points=Overlay(np.array([1000.005]), np.array([2.5])))
    (box,) = plot.page.tracks.curves
    (dot,) = (m for m in plot.marks() if isinstance(m, Dot) and box.holds(m.x, m.y))
    assert (dot.x, dot.y) == pytest.approx((box.left + box.width / 2, plot.page.y_of(1000.005)))


def test_a_click_picks_a_row_and_reads_it_out():
    plot, picked = log_of(np.linspace(2, 2.99, 100), error=np.full(100, 0.05))
    place = 200, plot.page.y_of(1000.040)
    plot.press(*place)
    plot.release(*place)
    plot.key("Down")
    assert picked == [40, 41]
    texts = {mark.text for mark in plot.marks() if isinstance(mark, Text)}
    assert {"1000.0410", "2.41 ±0.05"} <= texts


def test_zoom_keeps_the_depth_under_the_mouse_and_panning_stays_within_the_log():
    plot, picked = log_of(np.full(1000, 2.5))
    whole, under_mouse = (plot.top, plot.base), plot.page.depth_at(200)
    plot.wheel(200, 200, 6)
    assert plot.base - plot.top == pytest.approx(1.3**-6)
    assert plot.page.depth_at(200) == pytest.approx(under_mouse, abs=1e-9)
    plot.press(200, 200)
    plot.drag(200, 150)
    assert plot.page.depth_at(150) == pytest.approx(under_mouse, abs=1e-9)
    plot.drag(200, 9000)
    plot.release(200, 9000)
    assert (plot.top, picked) == (whole[0], [])
    plot.place_cursor(900)
    assert plot.top < 1000.9 < plot.base
    plot.wheel(200, 200, -50)
    assert (plot.top, plot.base) == pytest.approx(whole, abs=1e-9)


@pytest.mark.parametrize(("low", "high"), [(4553, 4553.004), (2.15, 2.98), (-3, 900)])
def test_a_scale_has_labels_that_differ_and_are_true(low, high):
    values, texts = zip(*ticks(low, high, 2.5), strict=True)
    assert len(set(texts)) == len(texts) >= 2
    assert_allclose([float(text) for text in texts], values, rtol=1e-12)


@pytest.fixture(params=["pef", "zeff"])
def cross(request):
    """300 rows of a sandstone, and 30 of a limestone. `stored` is the table after each edit."""
    noise = np.random.default_rng(1).normal(size=(330, 2)) * (0.03, 0.01)
    points = np.repeat([(1.8, 2.3), (4.8, 2.6)], (300, 30), axis=0) + noise
    plot = CrossPlot(lambda rows: setattr(plot, "stored", rows))
    plot.stored = None
    plot.show(Cloud(*points.T, 1.0))
    plot.set_zeff(request.param == "zeff")
    return plot


def ring(cross, centre, count):
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return cross.page.to_pixels(np.array(centre)) + 60 * np.c_[np.cos(angles), np.sin(angles)]


def drag(cross, *places):
    cross.press(*places[0])
    for place in places[1:]:
        cross.drag(*place)
    cross.release(*places[-1])


def draw_by_corners(cross, centre):
    cross.set_drawing(True)
    corners = ring(cross, centre, 4)
    for place in (*corners, corners[0] + 2):
        drag(cross, place)
    return corners


def members(cross):
    lithotypes = [each.lithotype for each in cross.outlines]
    found = assign_lithotypes(cross.cloud.pef, cross.cloud.rhob, lithotypes)
    return set(found[:300].tolist()), set(found[300:].tolist())


def test_the_thickest_cluster_is_red_and_a_thin_one_blue(cross):
    picture, body = picture_in(cross, cross.page.body), cross.page.body
    for rows, colour in (
        (slice(300), CROWDING_COLOURS[-1]),
        (slice(300, None), CROWDING_COLOURS[0]),
    ):
        places = cross.page.to_pixels(cross.cloud.points[rows]) - (body.left, body.top)
        x, y = places[np.hypot(*(places - places.mean(axis=0)).T).argmin()].astype(int)
        assert_allclose(picture[y, x], raster.rgb(colour), atol=50)


def test_lithotypes_are_drawn_freehand_and_by_corners(cross):
    cross.set_drawing(True)
    drag(cross, *ring(cross, (1.8, 2.3), 200))
    draw_by_corners(cross, (4.8, 2.6))
    assert [row["name"] for row in cross.stored] == ["A", "B"]
    assert 6 <= len(cross.stored[0]["polygon"]) / 2 <= 16
    assert len(cross.stored[1]["polygon"]) / 2 == 4
    assert members(cross) == ({0}, {1})


def test_a_stroke_that_encloses_nothing_or_is_cancelled_makes_no_lithotype(cross):
    cross.set_drawing(True)
    drag(cross, (100, 100), (200, 200), (300, 300), (150, 151))
    for place in ring(cross, (1.8, 2.3), 3):
        drag(cross, place)
    assert cross.is_drawing
    cross.key("Escape")
    cross.key("Return")
    assert (cross.stored, cross.is_drawing) == (None, False)


def test_a_lithotype_is_reshaped_moved_renamed_and_removed(cross):
    corners = draw_by_corners(cross, (1.8, 2.3))
    side = (corners[0] + corners[1]) / 2
    drag(cross, side, side + 30)
    assert_allclose(
        cross.page.to_pixels(cross.outlines[0].lithotype.corners)[1], side + 30, atol=0.2
    )
    cross.right_click(*(side + 30))
    assert len(cross.stored[0]["polygon"]) / 2 == 4
    drag(cross, *cross.page.to_pixels(np.array([(1.8, 2.3), (4.8, 2.6)])))
    assert members(cross) == ({-1}, {0})
    cross.rename(" lime ")
    assert cross.stored[0]["name"] == "lime"
    cross.key("Delete")
    assert cross.stored == []


def test_a_typed_range_is_reshaped_and_a_half_typed_row_is_left_alone(cross):
    rows = [{"name": "half typed"}, {"name": "sand", "pef": [1.5, 2.5], "grain_density": 2.65}]
    cross.set_lithotypes(rows)
    assert members(cross) == ({0}, {-1})
    drag(cross, cross.page.to_pixels(np.array([2.0, 2.45])))
    corner = next(m for m in cross.marks() if isinstance(m, Dot) and m.radius == 4.5)
    assert cross.page.body.holds(corner.x, corner.y)
    drag(cross, (corner.x, corner.y), (corner.x - 9, corner.y))
    assert cross.stored[0] == rows[0]
    assert set(cross.stored[1]) == {"name", "grain_density", "polygon"}
    assert members(cross) == ({0}, {-1})
