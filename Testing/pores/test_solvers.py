"""Both solvers against exact solutions and published values."""

import tracemalloc
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose
from scipy import ndimage
from scipy.sparse.linalg import spsolve
from simulation.sphere_arrays import sphere_array
from support.cases import study
from support.cores import read_csv

from rockct.errors import InputError
from rockct.flow import experiment as experiment_module
from rockct.flow import operators, tensor
from rockct.flow.assembled import Assembled
from rockct.flow.experiment import Experiment, run_experiment
from rockct.flow.grid import make_grid
from rockct.jobs.pores.flows import check_memory
from rockct.jobs.pores.settings import PermeabilitySettings
from rockct.pores.clusters import flowing_pores
from rockct.pores.synthetic import random_rock, square_duct

SOLVERS = pytest.mark.parametrize("solver", ["stokes", "lbm"])
ROCK = random_rock(40, 0.35, (1.5, 2, 2.5))
SMALL_ROCK = random_rock(14, 0.5, (1.5, 1.5, 1.5))


def k_of(pores, axis=0, **options):
    flow = run_experiment(pores, Experiment(axis, **options))
    assert flow.converged
    return flow.k_voxel2


def tensor_of(pores, **options):
    flows = [
        run_experiment(pores, Experiment(axis, tolerance=2e-5, **options)) for axis in (2, 1, 0)
    ]
    return tensor.from_three_flows(flows)


@SOLVERS
@pytest.mark.parametrize("width", [20, 31])
def test_slit(solver, width):
    slit = np.pad(np.ones((6, width, 5), dtype=bool), [(0, 0), (2, 3), (0, 0)])
    exact = width**2 / 12 * slit.mean()
    assert k_of(slit, 2, boundary="periodic", solver=solver) == pytest.approx(exact, rel=0.02)


@SOLVERS
@pytest.mark.parametrize("boundary", ["sealed", "periodic"])
@pytest.mark.parametrize("axis", [0, 1, 2])
def test_square_duct(solver, boundary, axis):
    duct = np.moveaxis(square_duct(20, 12), 0, axis)
    exact = 0.0351443 * 20**2 * duct.mean()
    assert k_of(duct, axis, boundary=boundary, solver=solver) == pytest.approx(exact, rel=0.02)


@pytest.mark.parametrize("rock", [SMALL_ROCK, study(ROCK)], ids=["small", "large"])
@pytest.mark.parametrize("boundary", ["sealed", "periodic"])
def test_lattice_boltzmann_does_not_depend_on_viscosity(rock, boundary):
    found = [k_of(rock, solver="lbm", boundary=boundary, viscosity=nu) for nu in (0.02, 0.1, 0.5)]
    assert np.ptp(found) < 0.005 * np.mean(found)


@pytest.mark.study
def test_real_berea_subcubes(shared):
    folder = shared / "data" / "micro-ct"
    berea, differences = tifffile.imread(folder / "berea-400.tif") == 0, []
    for row, (axis, name) in product(read_csv(folder / "berea-subcubes.csv"), enumerate("zyx")):
        cube = berea[tuple(slice(int(row[f"{a}0"]), int(row[f"{a}0"]) + 128) for a in "zyx")]
        differences.append(abs(k_of(cube, axis) / float(row[f"k{name}_voxel2"]) - 1))
    assert np.median(differences) < 0.05
    assert max(differences) < 0.20


@pytest.mark.parametrize("porosity", [0.17, study(0.35), study(0.7)])
def test_the_solver_stops_within_its_tolerance(porosity):
    rock = random_rock(64, porosity, (2, 2, 2))
    converged = k_of(rock, tolerance=1e-6)
    for tolerance in (1e-2, 1e-3, 1e-4):
        assert k_of(rock, tolerance=tolerance) == pytest.approx(converged, rel=tolerance)


def test_the_flux_of_the_recurrences_is_that_of_a_direct_solution():
    grid = make_grid(flowing_pores(ROCK[:14, :14, :14], 0, periodic=False), 0, periodic=False)
    matrix = Assembled(grid)._whole
    force = np.zeros(matrix.shape[0])
    force[: grid.drag.size : 3] = grid.drag[:, 0] > 0
    unknowns = np.flatnonzero(abs(matrix).sum(axis=1))
    exact = force[unknowns] @ spsolve(matrix[unknowns][:, unknowns], force[unknowns])
    found = k_of(ROCK[:14, :14, :14], tolerance=1e-6)
    assert found == pytest.approx(exact / grid.flow_volume, rel=2e-6)


@pytest.mark.study
def test_a_pinhole_between_chambers_keeps_its_digits():
    """Mirror images have the same k, but round differently."""
    pores = np.ones((41, 40, 40), dtype=bool)
    pores[20] = False
    pores[20, 20, 20] = True
    found = [k_of(each, tolerance=1e-6) for each in (pores, pores[:, ::-1], pores[..., ::-1])]
    assert np.ptp(found) < 2e-6 * found[0]


@pytest.mark.parametrize(("porosity", "grain"), [study(0.25, 1), (0.3, 3), study(0.8, 4)])
def test_the_memory_that_is_asked_for_is_what_a_solve_takes(monkeypatch, porosity, grain):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")  # each has a scratch space, of no weight at size
    rock, experiment = random_rock(80, porosity, (grain,) * 3), Experiment(0, most_iterations=1)
    run_experiment(ROCK, experiment)
    tracemalloc.start()
    run_experiment(rock, experiment)
    taken_gb = tracemalloc.get_traced_memory()[1] / 1e9
    tracemalloc.stop()
    check_memory(rock, PermeabilitySettings(axis="z", memory_gb=1.25 * taken_gb))
    with pytest.raises(InputError, match="This solve needs"):
        check_memory(rock, PermeabilitySettings(axis="z", memory_gb=taken_gb))


def test_an_image_too_long_for_its_coordinates_is_refused():
    with pytest.raises(InputError, match="65534 voxels along a side"):
        k_of(np.ones((2, 2, 70_000), dtype=bool))


@pytest.mark.parametrize("boundary", ["sealed", "periodic"])
def test_a_grid_built_in_parts_is_the_same(monkeypatch, boundary):
    whole = make_grid(ROCK, 1, periodic=boundary == "periodic")
    monkeypatch.setattr("rockct.flow.grid.VOXELS_AT_ONCE", 1)
    parts = make_grid(ROCK, 1, periodic=boundary == "periodic")
    for name in ("coordinates", "neighbours", "drag"):
        assert np.array_equal(getattr(whole, name), getattr(parts, name))


@pytest.mark.parametrize("boundary", ["sealed", "periodic"])
@pytest.mark.parametrize("rock", [SMALL_ROCK, study(ROCK)], ids=["small", "large"])
def test_without_numba_the_answer_is_the_same(monkeypatch, rock, boundary):
    experiment = Experiment(1, boundary, tolerance=1e-5, with_conduction=True)
    fast = run_experiment(rock, experiment)
    for module in (operators, experiment_module):
        monkeypatch.setattr(module, "has_numba", lambda: False)
    slow = run_experiment(rock, experiment)
    assert slow.history != fast.history
    assert slow.k_voxel2 == pytest.approx(fast.k_voxel2, rel=1e-4)
    assert slow.formation_factor == pytest.approx(fast.formation_factor, rel=1e-3)


def test_a_straight_duct_is_not_tortuous():
    duct = square_duct(8, 10)
    flow = run_experiment(duct, Experiment(0, with_conduction=True))
    assert flow.formation_factor == pytest.approx(1 / duct.mean(), rel=1e-4)
    assert flow.path_tortuosity == pytest.approx(1, abs=0.01)


@pytest.mark.study
def test_formation_factor_of_dilute_spheres_is_maxwells():
    experiment = Experiment(0, "periodic", with_conduction=True)
    radius = (0.1 * 3 / (4 * np.pi)) ** (1 / 3)
    found = run_experiment(sphere_array("SC", radius, 64), experiment).formation_factor
    assert found == pytest.approx((1 + 0.1 / 2) / (1 - 0.1), rel=0.01)


def test_a_path_that_does_not_meet_itself_carries_no_periodic_flow():
    pores = np.zeros((10, 10, 10), dtype=bool)
    pores[:5, 2, 2] = pores[4, 2:7, 2] = pores[4:, 6, 2] = True
    assert k_of(pores) > 0
    assert k_of(pores, boundary="periodic") == 0
    pores[0, 2:7, 2] = True
    assert k_of(pores, boundary="periodic") > 0


@pytest.mark.study
def test_tilted_layers_show_their_weakest_direction():
    normal_xyz = np.array([np.sin(np.radians(30)), 0, np.cos(np.radians(30))])
    z, _, x = np.indices((96,) * 3)
    is_tight = (normal_xyz[0] * x + normal_xyz[2] * z) % 20 < 10
    field = ndimage.gaussian_filter(np.random.default_rng(3).normal(size=z.shape), 1.5)
    pores = field < np.where(is_tight, np.quantile(field, 0.25), np.quantile(field, 0.55))
    found = tensor_of(pores)
    assert np.degrees(np.arccos(abs(found.directions[2] @ normal_xyz))) < 7


@pytest.mark.parametrize("boundary", ["sealed", study("periodic")])
def test_transposing_the_image_permutes_the_tensor(boundary):
    found = tensor_of(ROCK, boundary=boundary)
    # The array's axes z, y, x become y, x, z: the new x, y, z are the old z, x, y.
    turned = tensor_of(np.ascontiguousarray(ROCK.transpose(1, 2, 0)), boundary=boundary)
    expected = found.matrix[np.ix_([2, 0, 1], [2, 0, 1])]
    assert_allclose(turned.matrix, expected, atol=2e-3 * found.principal[0])
    assert found.anisotropy > 1.2
    assert boundary == "sealed" or found.asymmetry < 2e-3


def test_six_directions_recover_a_known_tensor():
    known = np.array([[5.0, 1.2, -0.7], [1.2, 3.0, 0.4], [-0.7, 0.4, 2.0]])
    k_along = [np.dot(n, known @ n) for n in tensor.SIX_DIRECTIONS.values()]
    assert_allclose(tensor.from_six_directions(k_along).matrix, known, atol=1e-12)


def test_a_turned_subvolume_runs_along_its_direction():
    z, _, x = np.indices((60,) * 3)
    layers = (x - z) % 12 < 6  # they contain the direction xz, and cross its mirror image
    along = tensor.subvolume_along(layers, tensor.SIX_DIRECTIONS["xz"])
    assert (along[0] == along[-1]).mean() > 0.95
    assert k_of(tensor.subvolume_along(layers[::-1].copy(), tensor.SIX_DIRECTIONS["xz"])) == 0


@SOLVERS
def test_fields_of_a_duct(solver):
    fields = run_experiment(
        square_duct(20, 12), replace(Experiment(0, solver=solver), with_fields=True)
    ).fields
    velocity, pressure = fields.planes(3)
    assert velocity[..., 2].max() == pytest.approx(0.0736713 * 20**2, rel=0.02)
    assert_allclose(pressure[1:-1, 1:-1], 9, atol=0.2)
    for path in fields.streamlines(5):
        assert path[-1, 0] > 11
        assert np.ptp(path[:, 1:3], axis=0).max() < 0.1
