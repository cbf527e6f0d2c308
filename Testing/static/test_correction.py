import json
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.cores import SMALL_CORE, analyse, assert_true_to
from support.quick import small_result, study

from rockct import CorrectionSettings, InputError, run_correction
from rockct.io.standard_rocks import read_standards

ONE_BED = replace(SMALL_CORE, beds=SMALL_CORE.beds[:1])
CT = [(2.0, 2.0), (2.2, 5.0), (2.5, 3.0), (2.7, 1.8), (2.4, 4.0)]


def fit(folder, heading="rock,rhob_measured,pef_measured,rhob_ct,pef_ct", rocks=CT, **settings):
    rows = [f"rock {rhob},{0.9 * rhob + 0.3},{1.1 * pef},{rhob},{pef}" for rhob, pef in rocks]
    (folder / "rocks.txt").write_text("\n".join([heading, *rows]), encoding="utf-8")
    run_correction(CorrectionSettings(standards=folder / "rocks.txt", **settings), folder / "out")
    return folder / "out" / "correction.toml"


def test_the_published_standards(dual_energy, rockct, tmp_path):
    """Table 6 of Garavito Luque (2022) prints each rock's error, in per cent, but not their means.

    Those are 4.7 % in density and 7.9 % in PEF. The thesis fits no correction, so the leave-one-out
    errors, 2.3 % in each, were computed separately from its table.
    """
    printed = {
        "rhob": [0.99, 4.02, 5.96, 4.02, 7.79, 4.75, 6.36, 3.98],
        "pef": [0.79, 8.36, 8.81, 12.46, 8.49, 8.49, 7.28, 8.50],
    }
    rockct("correction", dual_energy / "tables" / "standards.csv", "--out", tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
    for name, percents in printed.items():
        assert 100 * summary[name]["error_before"] == pytest.approx(np.mean(percents), abs=0.01)
        assert 0.022 < summary[name]["leave_one_out_error"] <= 0.024


@pytest.mark.parametrize(
    "heading",
    [
        "Roca,Densidad medida,PEF medido,Densidad TC,PEF TC",
        study("Rock,RHOB,PEF,RHOB (CT),PEF (CT)"),
    ],
)
def test_a_saved_correction_is_applied(tmp_path, heading):
    plain, corrected = (
        small_result().log,
        analyse(SMALL_CORE, correction=fit(tmp_path, heading)).log,
    )
    assert_true_to(plain, SMALL_CORE)
    assert_allclose([corrected.rhob, corrected.pef], [0.9 * plain.rhob + 0.3, 1.1 * plain.pef])
    assert_allclose(
        [corrected.rhob_sd, corrected.pef_sd], [0.9 * plain.rhob_sd, 1.1 * plain.pef_sd]
    )
    assert_allclose(corrected.zeff, 10 * corrected.pef ** (1 / 3.6))


def test_a_correction_for_another_method_is_refused(tmp_path):
    with pytest.raises(InputError, match="method = classic"):
        analyse(ONE_BED, correction=fit(tmp_path, method="classic"))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"rocks": CT[:3]}, "needs 4 rocks"),
        ({"rocks": np.multiply(CT, (1000, 1))}, "line 2: rhob"),
        ({"rocks": [(2.5, 2.0)] * 4 + [(2.0, 4.0)]}, "too alike"),
        ({"heading": "a,b,c,d,e"}, "rhob_measured"),
    ],
)
def test_bad_standards_are_refused(tmp_path, arguments, cause):
    with pytest.raises(InputError, match=cause):
        fit(tmp_path, **arguments)


@pytest.mark.parametrize("label", ["Average", "Promedio", ""])
def test_a_row_of_means_is_no_rock(tmp_path, label):
    rows = [f"Rock {rhob},{1000 * rhob},{rhob},{pef},{pef}" for rhob, pef in CT]
    heading = [",Density,,PEF,", "Rock,measured,CT,measured,CT", ",kg/m3,g/cc,,"]
    (tmp_path / "rocks.csv").write_text("\n".join([*heading, *rows, f"{label},2360,2.4,3.2,3.2"]))
    standards = read_standards(tmp_path / "rocks.csv")
    assert_allclose(np.c_[standards.values["rhob"][0], standards.values["pef"][1]], CT)
    assert "line 9" in standards.warnings[0]
