import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.cores import read_csv
from support.tables import write_workbook

from rockct import CompareSettings, CompareTable, InputError, StaticSettings, Zone, run_static
from rockct.io.tables import write_csv
from rockct.jobs.porosity import sample
from rockct.jobs.porosity.compare import analyse_comparison
from rockct.porosity.comparison import describe


def compare(*paths, **settings):
    return analyse_comparison(CompareSettings(tables=list(map(CompareTable, paths)), **settings))


def numbers(row, *names):
    return [float(row[name]) for name in names]


def test_the_mirador_statistics(shared, rockct, tmp_path):
    """The expected values were computed separately from the table, and are not those in print.

    The thesis gives 6.389, 3.242 and 1.519 for the mean, SD and skewness of LUCIA.
    """
    printed = rockct(
        "compare", shared / "data" / "porosity-comparison" / "mirador.csv", "--out", tmp_path
    )
    statistics = {row["method"]: row for row in read_csv(tmp_path / "statistics.csv")}
    computed_from_the_table = {
        "LUCIA": [63, 6.387, 3.245, 1.513, 2.283],
        "PHIE": [61, 3.528, 2.225, 1.250, 2.799],
        "PHIA": [61, 6.211, 3.254, 1.298, 1.334],
    }
    for method, expected in computed_from_the_table.items():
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


@pytest.mark.study
def test_no_shift_is_suggested_for_unrelated_values(tmp_path):
    write_csv(tmp_path / "log.csv", {"depth": sample.DEPTH_M, "PHIT": sample.true_porosity()})
    rng = np.random.default_rng(0)
    for _ in range(10):
        write_csv(
            tmp_path / "core.csv",
            {"depth": rng.uniform(1510, 1550, 40), "por": rng.uniform(5, 25, 40)},
        )
        assert not compare(tmp_path / "core.csv", tmp_path / "log.csv").summary["suggested_shifts"]


@pytest.mark.study
def test_a_ct_log_is_averaged_over_a_wireline_step(small_scan, tmp_path):
    run_static(StaticSettings(inputs=[small_scan]), tmp_path / "ct")
    depth_m = 4553.02 * 0.3048 + 0.012 * np.arange(-20, 20)
    write_csv(tmp_path / "log.csv", {"depth (m)": depth_m, "DPHI": 0.1 + 0 * depth_m})
    for name in ("log.csv", "log.las"):
        (pair,) = compare(tmp_path / "ct" / name, tmp_path / "log.csv", tolerance=0).pairs.values()
        assert_allclose(pair.a[np.abs(pair.depth - 4553.02) < 1e-3], [0.2], atol=0.01)


def test_a_fine_log_is_averaged_over_the_step_of_a_coarse_one(tmp_path):
    """Each step of the coarse log holds one whole wave of the fine one, centred on a crest."""
    fine_m, coarse_m = np.arange(0.005, 4, 0.01), np.arange(0.5, 3.6, 0.5)
    wave = 0.2 + 0.1 * np.cos(2 * np.pi * fine_m / 0.5)
    write_csv(tmp_path / "fine.csv", {"depth (m)": fine_m, "PHIT": wave})
    write_csv(tmp_path / "coarse.csv", {"depth (m)": coarse_m, "DPHI": np.full(7, 0.1)})
    (pair,) = compare(tmp_path / "fine.csv", tmp_path / "coarse.csv").pairs.values()
    assert_allclose(pair.a, np.full(7, 0.2), atol=1e-6)


@pytest.mark.parametrize(("heading", "is_warned"), [("Helium porosity", True), ("DPHI", False)])
def test_plugs_as_close_as_a_logs_rows_are_known_by_their_name(tmp_path, heading, is_warned):
    fine_ft, coarse_ft = np.arange(0.01, 5, 0.02), np.arange(0.5, 4.6, 0.5)
    write_csv(tmp_path / "ct.csv", {"depth (ft)": fine_ft, "PHIT": 0.1 + fine_ft / 50})
    write_csv(tmp_path / "other.csv", {"depth (ft)": coarse_ft, heading: 0.1 + coarse_ft / 50})
    warnings = compare(tmp_path / "ct.csv", tmp_path / "other.csv").summary["warnings"]
    assert ("taken for a log" in " ".join(warnings)) == is_warned


def test_plugs_at_even_depths_are_warned_of_until_they_have_a_length(tmp_path):
    fine_m, plugs_m = np.arange(0.005, 4, 0.01), np.arange(0.5, 3.6, 0.5)
    wave = 0.2 + 0.1 * np.cos(2 * np.pi * fine_m / 0.5)
    write_csv(tmp_path / "ct.csv", {"depth (m)": fine_m, "PHIT": wave})
    crests = {"porosity": np.full(7, 0.3)}
    write_csv(tmp_path / "points.csv", {"depth (m)": plugs_m} | crests)
    write_csv(
        tmp_path / "cut.csv", {"top (m)": plugs_m - 0.01, "base (m)": plugs_m + 0.01} | crests
    )

    (warning,) = compare(tmp_path / "ct.csv", tmp_path / "points.csv").summary["warnings"]
    assert "averaged over 0.5 m" in warning
    cut = compare(tmp_path / "ct.csv", tmp_path / "cut.csv").summary
    assert cut["warnings"] == []
    assert cut["pairs"][0]["mean_difference"] == pytest.approx(0, abs=0.001)


def test_skewness_and_kurtosis_are_a_spreadsheets_and_unknown_for_equal_values():
    found = describe(np.array([0.0, 0, 0, 4, np.nan]))
    assert (found["skewness"], found["excess_kurtosis"]) == pytest.approx((2, 4))
    for values in ([0.1] * 7, [0.1, 0.2], []):
        found = describe(np.array(values))
        assert np.isnan([found["skewness"], found["excess_kurtosis"]]).all()


def test_a_misspelt_column_is_refused(tmp_path):
    write_csv(tmp_path / "a.csv", {"depth": [1, 2], "phia": [0.1, 0.2], "phie": [0.1, 0.2]})
    with pytest.raises(InputError, match="No table has a column 'phix'"):
        compare(tmp_path / "a.csv", columns=["phia", "phix"])


@pytest.fixture
def against_log(tmp_path):
    """Compare a table with a log that is 10 % from 0 to 9 m and 20 % below, and net from 5 m."""
    depth = np.arange(0, 20, 0.5)
    columns = {"depth (m)": depth, "phie": np.where(depth < 10, 0.1, 0.2), "net": depth >= 5}
    write_csv(tmp_path / "log.csv", columns)

    def summary(text, **settings):
        (tmp_path / "core.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        return compare(tmp_path / "core.csv", tmp_path / "log.csv", **settings).summary

    return summary


@pytest.mark.parametrize(
    ("heading", "taken"),
    [
        ("CPOR,CKH,CGD,SW", ["CPOR"]),
        ("Φ (%),K (mD),\N{GREEK SMALL LETTER RHO} (g/cc),Sulphide", ["Φ"]),
        ("Helium (%),Perm,Pore throat,Plug", ["Helium"]),
        ("Porosity (ambient),Porosity (800 psi),Porosity error,Report", None),
        ("HePor,Grain size (phi),Porosity (cc),Calcite", ["HePor"]),
    ],
)
def test_only_porosities_are_taken(against_log, heading, taken):
    found = against_log(f"depth (m),{heading}|1,11,10,2.6,12|2,12,11,2.7,14")
    assert list(found["read_as"]) == [*(taken or heading.split(",")[:2]), "phie"]


def test_a_name_with_a_comma_can_be_asked_for(against_log):
    text = 'depth (m),"Por., hor.","Por., vert."|1,11,10'
    assert list(against_log(text, columns=["Por.", "vert."])["read_as"]) == ["Por., vert.", "phie"]


@pytest.mark.parametrize(
    ("text", "unit", "mean"),
    [("Porosity|1,0.8|2,0.4", "percent", 0.006), ("Porosity (%)|1,0.1|2,0.2", "fraction", 0.15)],
)
def test_a_doubtful_unit_is_told_and_its_remedy_spares_the_log(against_log, text, unit, mean):
    assert f"--porosity-unit {unit}" in against_log(f"depth (m),{text}")["warnings"][0]
    found = against_log(f"depth (m),{text}", porosity_unit=unit, unit="fraction")
    assert_allclose([row["mean"] for row in found["statistics"]], [mean, 0.15])
    assert "--porosity-unit" not in " ".join(found["warnings"])


def test_a_column_in_another_unit_is_no_porosity(against_log):
    with pytest.raises(InputError, match="is in mD"):
        against_log("depth,K (mD)|1,12", columns=["K"])


CORE = "depth (m),Porosity (%)|1,30|2,30|4.6,30|6,11|7,12|8,13|10,17|12,18|14,19|30,30"


def test_each_zone_has_its_own_difference(against_log):
    zones = [Zone(5, 10, "upper"), Zone(10, 14), Zone(100, 200, "elsewhere")]
    found, whole = against_log(CORE, zones=zones), against_log(CORE)
    assert found["pairs"] == whole["pairs"]
    upper, lower, _ = found["zones"]
    assert numbers(upper["pairs"][0], "n", "mean_difference") == pytest.approx([3, 2])
    assert numbers(lower["pairs"][0], "n", "mean_difference") == pytest.approx([3, -2])
    assert [row["n"] for row in upper["statistics"]] == [3, 10]
    assert "'elsewhere' holds fewer than 3 pairs" in found["warnings"][-1]


def test_net_sand_only(against_log, tmp_path):
    found = against_log(f"{CORE}|3-5.5,30|4.5-7,15", net_sand=True)
    assert numbers(found["statistics"][0], "n", "mean") == pytest.approx([7, 15])
    assert found["net_sand"]["left_out"] == {"Porosity": 5, "phie": 10}

    write_csv(tmp_path / "ct.csv", {"depth (ft)": np.arange(60), "phi": np.full(60, 0.1)})
    paths = tmp_path / "ct.csv", tmp_path / "core.csv"
    # The first net reading, at 5 m, stands for the rock from 4.75 m, which is 15.6 ft.
    assert compare(*paths, net_log=tmp_path / "log.csv").summary["statistics"][0]["n"] == 44
    with pytest.raises(InputError, match="--net-log"):
        compare(*paths, net_sand=True)


def test_the_command_takes_a_sheet_a_well_and_zones(against_log, rockct, tmp_path):
    rows = [["Well", "Depth (m)", "Porosity"], ["B", 6, 0.2]]
    rows += [["A", depth, porosity] for depth, porosity in ((1, 0.1), (6, 0.2), (7, 0.3), (8, 0.4))]
    book = write_workbook(tmp_path / "lab.xlsx", {"RCA": rows, "SCAL": rows[:2]})
    command = ["compare", book, tmp_path / "log.csv", "--out", tmp_path / "out"]
    assert "--sheet 'lab.xlsx=NAME'" in rockct(*command, status=2).err
    options = "--sheet lab.xlsx=RCA --well A --porosity-unit 1=percent --net-sand --zone Top=0:9"
    rockct(*command, *options.split())
    (row,) = read_csv(tmp_path / "out" / "zone-pairs.csv")
    assert (row["zone"], float(row["mean_difference"])) == ("Top", pytest.approx(-9.7))
    assert "zone" not in read_csv(tmp_path / "out" / "pairs.csv")[0]
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert all(text in report for text in ("By zone", "Only the net sand", "1 other well"))


@pytest.mark.parametrize(
    ("values", "doubt"),
    [
        ("12 -1 14 15 -1 16", "2 values of -1, far below"),
        ("12 0 14 15 13 16", "1 value of 0, far below"),
        ("12 14 15 0.12 0.14 0.15", "3 of its values are at most 0.15"),
        ("12 0 0.3 0.4 0.2 1.5 6", None),
    ],
)
def test_marks_and_mixed_units_are_pointed_out(against_log, values, doubt):
    rows = "|".join(f"{depth},{value}" for depth, value in enumerate(values.split()))
    told = [each for each in against_log(f"depth (m),CPOR|{rows}")["warnings"] if "'CPOR'" in each]
    assert [doubt in each for each in told] == ([True] if doubt else [])


def test_samples_that_do_not_pair_are_told_why(against_log, tmp_path):
    text = "depth (m),CPOR,CPORV|1,11,|1.2,,10|3,12,|3.2,,11|5.7,15,|5.9,,14"
    assert "share 0 rows of their table" in against_log(text)["warnings"][0]
    (tmp_path / "other.csv").write_text("depth (m),PHIT\n1.25,10\n3.25,11\n5.95,14\n")
    paths = tmp_path / "core.csv", tmp_path / "other.csv"
    assert "raise --tolerance" in " ".join(compare(*paths).summary["warnings"])
    assert compare(*paths, tolerance=0.3).summary["pairs"][1]["n"] == 3


def test_a_shift_from_no_shared_depths_quotes_no_r_before_it(tmp_path):
    depth = np.arange(100, 104, 0.1)
    porosity = np.random.default_rng(0).uniform(0.05, 0.3, len(depth))
    write_csv(tmp_path / "log.csv", {"depth (m)": depth, "PHIT": porosity})
    write_csv(tmp_path / "core.csv", {"depth (m)": depth[:20] - 3, "CPOR": porosity[:20]})
    warning = compare(tmp_path / "core.csv", tmp_path / "log.csv").summary["warnings"][0]
    assert "Adding 3.00 m to the depths of core.csv raises r with PHIT to 1.00." in warning
