import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.cores import read_csv

from rockct import CompareSettings, CompareTable, InputError, StaticSettings, run_static
from rockct.io.tables import write_csv
from rockct.jobs.porosity import sample
from rockct.jobs.porosity.compare import analyse_comparison


def compare(*paths, **settings):
    return analyse_comparison(CompareSettings(tables=list(map(CompareTable, paths)), **settings))


def numbers(row, *names):
    return [float(row[name]) for name in names]


def test_the_mirador_statistics(shared, rockct, tmp_path):
    printed = rockct(
        "compare", shared / "data" / "porosity-comparison" / "mirador.csv", "--out", tmp_path
    )
    statistics = {row["method"]: row for row in read_csv(tmp_path / "statistics.csv")}
    published = {
        "LUCIA": [63, 6.387, 3.245, 1.513, 2.283],
        "PHIE": [61, 3.528, 2.225, 1.250, 2.799],
        "PHIA": [61, 6.211, 3.254, 1.298, 1.334],
    }
    for method, expected in published.items():
        assert_allclose(
            numbers(statistics[method], "n", "mean", "sd", "skewness", "excess_kurtosis"),
            expected,
            atol=1e-3,
        )
    pairs = {(row["a"], row["b"]): row for row in read_csv(tmp_path / "pairs.csv")}
    for other, expected in (
        ("PHIE", [2.807, 3.908, 1.806, 3.807]),
        ("PHIA", [0.123, 4.536, -1.039, 1.285]),
    ):
        assert_allclose(
            numbers(pairs["LUCIA", other], "mean_difference", "sd", "ci_low", "ci_high"),
            expected,
            atol=1e-3,
        )
    assert float(pairs["LUCIA", "PHIA"]["r"]) == pytest.approx(0.03, abs=0.005)
    assert "LUCIA and PHIA have like means, but do not correlate" in printed.err


def test_points_and_intervals_in_feet_against_a_log_in_metres(tmp_path):
    depth_m = np.arange(300, 320, 0.01)
    phie = np.where((depth_m > 314) & (depth_m < 316), np.nan, (depth_m - 300) ** 2 / 1000)
    write_csv(tmp_path / "log.csv", {"depth_m": depth_m, "PHIE": phie})
    (tmp_path / "core.csv").write_text(
        "Depth (ft);Helium (%)\n1000;2,5\n1000-20;7\n1033;9\n2000;3\n"
    )
    found = compare(tmp_path / "core.csv", tmp_path / "log.csv")
    (pair,) = found.pairs.values()
    # 1000 to 1020 ft is 4.8 to 10.896 m into the log; 1033 ft lies in its hole.
    assert_allclose(pair.b, [4.8**2 / 10, (10.896**3 - 4.8**3) / 3 / 6.096 / 10], rtol=0.01)
    assert (found.summary["unit"], found.summary["depth_unit"]) == ("percent", "ft")


def test_a_depth_shift_is_suggested_and_applied_only_on_request(tmp_path):
    _, plugs = sample.write_sample_well(tmp_path)
    write_csv(tmp_path / "log.csv", {"depth (m)": sample.DEPTH_M, "PHIT": sample.true_porosity()})
    plain, moved = (
        compare(plugs, tmp_path / "log.csv", apply_shift=flag).summary for flag in (False, True)
    )
    (shift,) = plain["suggested_shifts"]
    assert shift["shift"] == pytest.approx(sample.PLUG_SHIFT_M, abs=0.1)
    assert plain["pairs"][0]["r"] == pytest.approx(shift["r_before"])
    assert moved["pairs"][0]["r"] > 0.95


def test_no_shift_is_suggested_for_unrelated_values(tmp_path):
    write_csv(tmp_path / "log.csv", {"depth": sample.DEPTH_M, "PHIT": sample.true_porosity()})
    rng = np.random.default_rng(0)
    for _ in range(10):
        write_csv(
            tmp_path / "core.csv",
            {"depth": rng.uniform(1510, 1550, 40), "por": rng.uniform(5, 25, 40)},
        )
        assert not compare(tmp_path / "core.csv", tmp_path / "log.csv").summary["suggested_shifts"]


def test_a_ct_log_is_averaged_over_a_wireline_step(small_scan, tmp_path):
    run_static(StaticSettings(inputs=[small_scan]), tmp_path / "ct")
    depth_m = 4553.02 * 0.3048 + 0.012 * np.arange(-20, 20)
    write_csv(tmp_path / "log.csv", {"depth (m)": depth_m, "DPHI": 0.1 + 0 * depth_m})
    for name in ("log.csv", "log.las"):
        (pair,) = compare(tmp_path / "ct" / name, tmp_path / "log.csv", tolerance=0).pairs.values()
        assert_allclose(pair.a[np.abs(pair.depth - 4553.02) < 1e-3], [0.2], atol=0.01)


def test_a_misspelt_column_is_refused(tmp_path):
    write_csv(tmp_path / "a.csv", {"depth": [1, 2], "phia": [0.1, 0.2], "phie": [0.1, 0.2]})
    with pytest.raises(InputError, match="No table has a column 'phix'"):
        compare(tmp_path / "a.csv", columns=["phia", "phix"])
