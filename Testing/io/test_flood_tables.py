"""A flood's tables, as laboratories save them."""

import datetime

import numpy as np
import openpyxl
import pytest

from rockct.errors import InputError
from rockct.io.flood_logs import (
    PressureChoice,
    read_pressure_log,
    read_production_logs,
    read_steady_steps,
)
from rockct.io.lab_times import FloodClock
from rockct.io.plug_profiles import read_porosity_table, read_profile_table

PSI_KPA = 6.894757


@pytest.fixture
def saved(tmp_path):
    def save(text, name="table.csv"):
        (tmp_path / name).write_text(text.replace("|", "\n") + "\n", encoding="utf-8")
        return tmp_path / name

    return save


def pressure(path, clock_start=None, **choice):
    clock = FloodClock(0, 60)
    if clock_start:
        clock.set_zero(clock_start)
    log = read_pressure_log(path, clock, PressureChoice(**choice))
    return log.dp_kpa, log.table


@pytest.mark.parametrize(
    ("text", "kpa_per_unit"),
    [
        ("minutes,dp_kpa|0,1|30,2|60,3", 1),
        ("Time (s),Differential pressure (psi)|0,1|1800,2|3600,3", PSI_KPA),
        ("Elapsed [h];ΔP [mbar]|0;1,0|0,5;2,0|1;3,0", 0.1),
        ("Run 7|Operator: AB|Time\tdP\tT|min\tbar\t°C|0\t1\t20|30\t2\t20|60\t3\t20", 100),
        ("t_min,Q (ml/min),Confining (psi),DeltaP_Pa|0,9,900,1|30,9,900,2|60,9,900,3", 1e-3),
        ("Time in s,P in (kPa),P out (bar)|0,101,1|1800,102,1|3600,103,1", 1),
        ("minutes,p_in_kpa,p_out_kpa|0,101,100|30,102,100|60,103,100", 1),
        ("t (h),Pump in kPa,Inlet in kPa,Outlet in kPa|0,9,3,2|.5,9,4,2|1,9,5,2", 1),
        ("t (h),Inlet (kPa),Back pressure (kPa),Outlet (kPa)|0,3,1,2|.5,4,1,2|1,5,1,2", 1),
        ("t (h),Injection pump (kPa),Inlet A (kPa),Outlet (kPa)|0,9,3,2|.5,9,4,2|1,9,5,2", 1),
        ("Elapsed,dp_kpa|0:00:00,1|0:30:00,2|,9|1:00:00,3", 1),
        ("minutes,dp_water_kpa,dp_kpa|0,9,1|30,9,2|60,9,3", 1),
        ("Time (min),dP (kPa),Oil (ml)|0 min,1 kPa,|30 min,2 kPa,|60 min,3 kPa,", 1),
        ("minutes,dp_kpa|-------,------|0,1|30,2|60,3", 1),
        ("minutes,dp_kpa|60,3|30,2|0,1", 1),
        ("minutes,dp_kpa|0,0.5|0,1.5|10,|pump checked|30,2|minutes,dp_kpa|60,3", 1),
        ("Elapsed,dP (psid)|0:00:00,1|0:30:00,2|1:00:00,3", PSI_KPA),
        ("Time (mm:ss),dp_kpa|0:00,1|30:00,2|60:00,3", 1),
        ("Clock,Time (min),dp_kpa|09:00,0,1|09:30,30,2|10:00,60,3", 1),
    ],
)
def test_pressure_logs(saved, text, kpa_per_unit):
    log, table = pressure(saved(text))
    assert log.minutes == pytest.approx([0, 30, 60])
    assert log.value == pytest.approx(kpa_per_unit * np.array([1, 2, 3]))
    assert table.warnings == []


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Time,dp_kpa|0,1|1800,2|3600,3", "taken in seconds"),
        ("minutes,dp_kpa|0,-1|30,-2|60,-3", "sign was changed"),
        ("minutes,Pressure (kPa)|0,1|30,2|60,3", "as if the outlet were at 0"),
        ("minutes,dP1 (kPa),dP2 (kPa)|0,1,9|30,2,9|60,3,9", "pressure_column"),
        ("t (h),Inlet 1 (kPa),Inlet 2 (kPa),Out (kPa)|0,3,9,2|.5,4,9,2|1,5,9,2", "at the inlet"),
        ("t (h),Inlet (kPa abs),Outlet (kPa)|0,3,2|.5,4,2|1,5,2", "absolute too"),
        ("Time,dp_kpa|23:40:00,1|00:10:00,2|00:40:00,3", "23:40:00, was taken as the start"),
        ("Time,dp_kpa|11:45 AM,1|12:15 PM,2|12:45 PM,3", "clock_start"),
        ("Stamp,dp_kpa|2024-02-29T23:30:00,1|2024-03-01T00:00:00,2|2024-03-01T00:30:00,3", "clock"),
        ("Date,Time,dp_kpa|01/03/2024,23:30,1|02/03/2024,00:00,2|02/03/2024,00:30,3", "clock"),
        ("Date,Time,dp_kpa|03/01/2024,23:30,1|03/02/2024,00:00,2|03/02/2024,00:30,3", "clock"),
    ],
)
def test_a_guess_is_told(saved, text, warning):
    log, table = pressure(saved(text))
    assert log.minutes == pytest.approx([0, 30, 60])
    assert log.value == pytest.approx([1, 2, 3])
    assert warning in " ".join(table.warnings)


@pytest.mark.parametrize("clock_start", ["23:20", "2024-03-01 23:20"])
def test_a_clock_counts_from_the_start_that_is_given(saved, clock_start):
    path = saved("Time,dp_kpa|01.03.2024 23:30,1|02.03.2024 00:30,2")
    log, table = pressure(path, clock_start)
    assert (log.minutes.tolist(), table.warnings) == ([10, 70], [])


@pytest.mark.parametrize(
    "text",
    [
        "minutes,Inlet (bara),Outlet (barg)|0,3.01325,1|60,4.01325,1",
        "minutes,P inlet [bar(a)],P outlet [bar(g)]|0,3.01325,1|60,4.01325,1",
        "minutes,Inlet (kPa abs),Outlet (kPa g)|0,301.325,100|60,401.325,100",
        "minutes,Inlet (barg),Outlet (bara)|0,2,2.01325|60,3,2.01325",
    ],
)
def test_an_absolute_and_a_gauge_pressure_differ_by_an_atmosphere(saved, text):
    log, table = pressure(saved(text))
    assert log.value == pytest.approx([100, 200])
    assert "1 atm" in table.warnings[0]


def test_a_column_and_a_unit_can_be_named(saved):
    log, _ = pressure(saved("minutes,A,B|0,9,1|60,9,2"), column="b", unit="bar")
    assert log.value.tolist() == [100, 200]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("minutes,dp|0,1|60,2", "no unit of pressure"),
        ("minutes,temperature|0,1|60,2", "no values of pressure drop"),
        ("row,dp_kpa|0,1|60,2", "no values of time"),
        ("0,1|60,2", "needs a heading"),
        ("minutes,dp_kpa|0,1|30,2|60,3|0,4|30,5", "line 5: the time turns back"),
        ("minutes,dp_kpa|0,1|30,high|60,3", "line 3, column 2"),
        ("minutes,dp_kpa|0,1|3O,2|60,3", "line 3, column 1"),
    ],
)
def test_a_pressure_log_that_cannot_be_read_names_the_cause(saved, text, message):
    with pytest.raises(InputError, match=message):
        pressure(saved(text))


def test_a_workbook_gives_each_reader_its_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Time (min)", "Oil produced (cc)"])
    logger = book.create_sheet("Logger")
    logger.append(["Time", "dP (psi)"])
    for minutes in (0, 30, 60):
        book.active.append([minutes, minutes / 10])
        logger.append([datetime.datetime(2024, 3, 1, 9) + datetime.timedelta(minutes=minutes), 2])
    book.save(tmp_path / "flood.xlsx")
    log, _ = pressure(tmp_path / "flood.xlsx")
    assert (log.minutes.tolist(), log.value[0]) == ([0, 30, 60], 2 * PSI_KPA)
    logs = read_production_logs(tmp_path / "flood.xlsx", FloodClock(0, 60), 20)
    assert logs.produced_ml["oil"].value.tolist() == [0, 3, 6]


@pytest.mark.parametrize(
    "text",
    [
        "minutes,oil_produced_ml|10,2|20,3",
        "minutes,Water injected (ml),Oil rate (ml/min),Cum. oil (cm³)|10,9,9,2|20,9,9,3",
        "minutes,Oil produced (PV)|10,0.1|20,0.15",
        "minutes,Oil produced (% PV)|10,10|20,15",
        "minutes,Incremental oil (ml)|10,2|20,1",
    ],
)
def test_production(saved, text):
    logs = read_production_logs(saved(text), FloodClock(0, 20), pore_ml=20)
    assert list(logs.produced_ml) == ["oil"]
    assert logs.produced_ml["oil"].value == pytest.approx([2, 3])


def test_a_weighed_production_is_refused(saved):
    with pytest.raises(InputError, match="no unit of volume"):
        read_production_logs(saved("minutes,Oil produced (g)|10,2"), FloodClock(0, 20), 20)


def test_steady_steps_from_each_fluids_rate(saved):
    path = saved("Qw (cc/h),Qo (cc/h),dP (bar),Sw (%)|0,60,1,20|30,90,2,40")
    steps = read_steady_steps(path, PressureChoice())
    assert (steps.shared_fluid, steps.share.tolist()) == ("water", [0, 0.25])
    assert steps.rate_ml_min.tolist() == [1, 2]
    assert steps.mean_saturation["water"].tolist() == [0.2, 0.4]


@pytest.mark.parametrize(
    ("text", "fluid"),
    [
        ("minutes,position_mm,so|30,10,.1|30,50,.2|30,90,.3|60,10,.4|60,50,.5|60,90,.6", "oil"),
        ("x (cm),t (h),Sw (%)|1,.5,10|1,1,40|5,.5,20|5,1,50|9,.5,30|9,1,60", "water"),
        ("Distance (m),Sw 30 min,Sw 1 h|.01,.1,.4|.05,.2,.5|.09,.3,.6", "water"),
        ("Sw 60 min,Sw 30 min,Position (mm)|.4,.1,10|.5,.2,50|.6,.3,90", "water"),
        ("Position (mm),Sw-30min,Sw-60min|10,.1,.4|50,.2,.5|90,.3,.6", "water"),
        ("Position (mm),Sw_scan1_30min,Sw_scan_2_60min|10,.1,.4|50,.2,.5|90,.3,.6", "water"),
        ("x/L,So_30min,So_60min|.1,10%,40%|.5,20%,50%|.9,30%,60%", "oil"),
        ("Gas saturation|position_mm,30,60|10,.1,.4|50,.2,.5|90,.3,.6", "gas"),
        ("position_mm,t=1800 s,t=3600 s|10,.1,.4|50,.2,.5|90,.3,.6", None),
        ("Time (min),10 mm,50 mm,90 mm|30,.1,.2,.3|60,.4,.5,.6", None),
        ("minutes,1,5,9|30,.1,.2,.3|60,.4,.5,.6", None),
        ("Distance from outlet (mm),Sw 30 min,Sw 60 min|90,.1,.4|50,.2,.5|10,.3,.6", "water"),
    ],
)
def test_long_and_wide_profiles(saved, text, fluid):
    found = read_profile_table(saved(text), 100, FloodClock(0, 60))
    assert (found.labelled_by, found.fluid) == ("minutes", fluid)
    assert found.label == pytest.approx([30, 30, 30, 60, 60, 60])
    assert found.position_mm == pytest.approx([10, 50, 90] * 2)
    assert found.saturation == pytest.approx([0.1, 0.2, 0.3, 0.4, 0.5, 0.6])


def test_a_scan_without_a_unit_of_time_leaves_the_others_theirs(saved):
    text = "position_mm,Sw {},Sw 30 min,Sw 2 h|10,0,.1,.4|50,0,.2,.5|90,0,.3,.6"
    found = read_profile_table(saved(text.format(0)), 100, FloodClock(0, 120))
    assert set(found.label) == {0, 30, 120}
    with pytest.raises(InputError, match="the scan at 5 has no unit"):
        read_profile_table(saved(text.format(5)), 100, FloodClock(0, 120))


@pytest.mark.parametrize("scans", ["Sw 0h30min,Sw 1h00min", "0 h 30,1 h 15", "Sw_0_5h,Sw_1_0h"])
def test_a_time_in_two_numbers_is_not_read_as_its_last(saved, scans):
    path = saved(f"position_mm,{scans}|10,.1,.4|50,.2,.5|90,.3,.6")
    with pytest.raises(InputError, match="head each scan with its time"):
        read_profile_table(path, 100, FloodClock(0, 120))


def test_wide_profiles_of_steady_steps(saved):
    path = saved("position_mm,Sw fw=0.1,Sw fw=0.5|10,.1,.4|50,.2,.5|90,.3,.6")
    found = read_profile_table(path, 100, None)
    assert (found.labelled_by, set(found.label)) == ("water", {0.1, 0.5})


def test_porosity_in_percent(saved):
    profile, _ = read_porosity_table(saved("Position (in),Porosity (%)|2,21|1,19"), 76)
    assert profile.position_mm.tolist() == [25.4, 50.8]
    assert profile.value.tolist() == [0.19, 0.21]
