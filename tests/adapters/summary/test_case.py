import os
import shutil
from datetime import datetime, timedelta

import numpy as np
import pytest
from resdata.summary import Summary

from adapters.errors import InputError
from adapters.summary.case import Case
from adapters.summary.tail import SummaryTail
from adapters.units import FIELD, METRIC
from tests.adapters.summary.cases import START, producer, write_case
from tests.support import DATA, needs_data

SUMMARY = DATA / "summary"


def series(case, keyword="WOPR", name="P1"):
    return [row.value(keyword, name) for row in case.rows(range(len(case)))]


@needs_data
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("model1_ix/MODEL1_IX", None),
        ("pred_run/PRED_RUN", None),
        ("spe10/SPE10", None),
        ("spe1_restart/SPE1CASE1_RST60", None),
        ("spe1_restart/SPE1CASE1_RST60.ESMRY", "spe1_restart/SPE1CASE1_RST60"),
        ("simple2/SIMPLE_SUMMARY2.ESMRY", "simple2/SIMPLE_SUMMARY2"),
        ("gen_esmry_only/SPE1_MULT", "gen_nonunified/SPE1_MULT"),
        ("gen_formatted/SPE1_FMT", "gen_nonunified/SPE1_MULT"),
        ("gen_formatted_nonunified/SPE1_FMTMULT.A0002", "gen_nonunified/SPE1_MULT"),
    ],
)
def test_every_step_equals_resdata(ours, theirs):
    case, peer = Case(SUMMARY / ours), Summary(str(SUMMARY / (theirs or ours)))
    for step, date in enumerate(peer.dates):
        assert abs(case.date(step) - date) < timedelta(seconds=30)
    keys = [key for pattern in ("WOPR:*", "WBHP:*", "BPR:*,*", "FPR") for key in peer.keys(pattern)]
    assert keys
    for key in keys:
        keyword, _, name = key.partition(":")
        assert series(case, keyword, name) == pytest.approx(peer.numpy_vector(key), rel=1e-6)


@needs_data
def test_labels_overrule_a_wrong_unit_flag():
    case = Case(SUMMARY / "spe1_restart/SPE1CASE1")
    assert case.row(-1).header.units is FIELD
    assert "as its vectors are labelled; its header says metric" in case.notes[0]
    with pytest.raises(InputError, match="are in field units, not metric"):
        Case(SUMMARY / "spe1_restart/SPE1CASE1", METRIC)


@needs_data
def test_a_missing_base_is_reported_and_its_dates_refused():
    case = Case(SUMMARY / "pred_run/PRED_RUN")
    assert "DROGON-0, which is missing" in case.notes[0]
    with pytest.raises(InputError, match="none for 2019-01-01"):
        case.step_at(datetime(2019, 1, 1))


@needs_data
def test_steps_too_short_for_single_precision_keep_their_order_past_2262():
    case = Case(SUMMARY / "short_step")
    dates = [case.date(step) for step in range(len(case))]
    assert dates == sorted(set(dates))
    assert dates[-1] == datetime(2000, 1, 1) + timedelta(days=109942)


@needs_data
def test_a_cut_esmry_is_refused_or_right(tmp_path):
    source = SUMMARY / "gen_esmry_only/SPE1_MULT.ESMRY"
    whole, data = Case(source).row(-1).well("PROD"), source.read_bytes()
    for length in range(0, len(data), 37):
        (tmp_path / "A.ESMRY").write_bytes(data[:length])
        try:
            assert Case(tmp_path / "A").row(-1).well("PROD") == whole
        except InputError as error:
            assert "cut short" in str(error)


def test_a_restart_replaces_its_base_from_its_first_date(tmp_path):
    (tmp_path / "history").mkdir()
    write_case(tmp_path / "history/A", [1, 2, 3, 4, 9], producer(WOPR=1), formatted=True)
    write_case(tmp_path / "B", [3, 4, 5], producer(WOPR=2) | {"FPR": 1}, restart="history\\a")
    write_case(tmp_path / "C", [5, 6], producer("P2") | producer(WOPR=3), restart="/gone/B")
    case = Case(tmp_path / "C")
    assert series(case) == [1, 1, 2, 2, 3, 3]
    assert series(case, name="P2") == [None] * 4 + [100] * 2
    assert len(case.files) == 6
    assert "stands in for /gone/B" in case.notes[0]


def test_cases_that_restart_from_each_other_end(tmp_path):
    write_case(tmp_path / "A", [1], producer(WOPR=1), restart="B")
    write_case(tmp_path / "B", [2], producer(WOPR=2), restart="A")
    assert series(Case(tmp_path / "B")) == [1, 2]


@pytest.mark.parametrize("name", ["run.v2", "RUN.V2", "RUN.v2.DATA", "run.v2.UNSMRY", ""])
def test_any_spelling_finds_the_case(tmp_path, name):
    write_case(tmp_path / "x", [1], producer())
    (tmp_path / "x.SMSPEC").rename(tmp_path / "Run.v2.smspec")
    (tmp_path / "x.UNSMRY").rename(tmp_path / "RUN.V2.Unsmry")
    assert series(Case(tmp_path / name)) == [100]


def test_of_two_runs_the_named_or_the_newer_is_read(tmp_path):
    write_case(tmp_path / "A", [1], producer(WOPR=1))
    write_case(tmp_path / "A", [1], producer(WOPR=2), split=True)
    os.utime(tmp_path / "A.UNSMRY", (0, 0))
    assert series(Case(tmp_path / "A.UNSMRY")) == [1]
    assert series(Case(tmp_path / "A")) == [2]
    assert "name a file to choose" in Case(tmp_path / "A").notes[0]


def test_a_gap_in_split_files_is_reported(tmp_path):
    write_case(tmp_path / "A", [1, 2, 3], producer(), split=True)
    (tmp_path / "A.S0002").unlink()
    assert "and A.S0003 are missing" in Case(tmp_path / "A").notes[0]


def test_dates_are_round_and_find_the_step_that_spans_them(tmp_path):
    start = datetime(2250, 1, 1, 6, 7)
    dates = [start + timedelta(hours=1), datetime(2270, 3, 1), datetime(2290, 3, 1, 6, 7)]
    days = [(date - start) / timedelta(days=1) for date in dates]
    case = Case(write_case(tmp_path / "A", days, producer(), start=start))
    assert [case.date(step) for step in range(3)] == dates
    asked = [start, *dates, datetime(2270, 3, 2), dates[2] + timedelta(seconds=20), None]
    assert [case.step_at(date) for date in asked] == [0, 0, 1, 2, 2, 2, 2]
    with pytest.raises(InputError, match="to 2290-03-01 06:07:00, and none for 2290-03-02"):
        case.step_at(datetime(2290, 3, 2))


def test_a_repeated_vector_must_agree_with_itself(tmp_path):
    case = Case(write_case(tmp_path / "A", [1, 2], [("WOPR:P1", 5), ("WOPR:P1", [5, 6])]))
    assert case.row(0).well("P1") == {"WOPR": 5}
    with pytest.raises(InputError, match="WOPR of P1 is there twice"):
        case.row(1).well("P1")


@pytest.mark.parametrize(
    ("header", "days", "message"),
    [
        ({"flag": 3}, [1], "is in LAB units"),
        ({"labels": {"WBHP": "ATMA"}}, [1], "is in PVT-M units"),
        ({"labels": {"WBHP": "KPA"}}, [1], "WBHP is in KPA"),
        ({"labels": {"WBHP": "PSIA", "WOPR": "SM3/DAY"}}, [1], "mix METRIC and FIELD"),
        ({}, [], "holds no time steps"),
        ({}, [1, np.nan], "step 2 has the TIME nan"),
    ],
)
def test_bad_cases_name_their_cause(tmp_path, header, days, message):
    with pytest.raises(InputError, match=message):
        Case(write_case(tmp_path / "A", days, producer(), **header))


def test_missing_and_mismatched_files_name_their_cause(tmp_path):
    write_case(tmp_path / "A", [1], producer())
    write_case(tmp_path / "B", [1], producer(WBP=None))
    shutil.move(tmp_path / "B.UNSMRY", tmp_path / "C.UNSMRY")
    shutil.copy(tmp_path / "C.UNSMRY", tmp_path / "A.UNSMRY")
    (tmp_path / "D.SMSPEC").write_text("an e-mail about the case, saved under its name " * 3)
    (tmp_path / "D.UNSMRY").touch()
    for name, message in {
        "A": "from different runs",
        "B": "no .UNSMRY",
        "C": "SMSPEC file, which names its vectors, is missing",
        "D": "not a summary file",
        "E": "no summary case of that name",
        "": "holds several cases",
    }.items():
        with pytest.raises(InputError, match=message):
            Case(tmp_path / name)


def random_case(folder, seed, formatted, wells):
    random = np.random.default_rng(seed)
    days = np.cumsum(random.integers(1, 40, 6))
    table = random.lognormal(0, 6, (wells, len(days))).astype(np.float32)
    vectors = {f"WOPR:W{well}": values for well, values in enumerate(table)}
    write_case(folder / "A", days, vectors, formatted=formatted, time_column=wells * (seed % 2))
    return random, days, table, folder / ("A.FUNSMRY" if formatted else "A.UNSMRY")


def check_rows(rows, days, table):
    for row, day, expected in zip(rows, days, table.T, strict=False):
        assert row.date == START + timedelta(days=int(day))
        values = np.delete(row.values, row.header.time_column)
        np.testing.assert_allclose(values, expected, rtol=1e-6)


SHAPES = [(0, False, 3), (1, False, 999), (3, False, 2100), (4, True, 3), (5, True, 10)]


@pytest.mark.parametrize(("seed", "formatted", "wells"), SHAPES)
def test_a_file_cut_anywhere_gives_its_complete_steps(tmp_path, seed, formatted, wells):
    random, days, table, path = random_case(tmp_path, seed, formatted, wells)
    data = path.read_bytes()
    step_size = len(data) / len(days)
    for length in [*random.integers(0, len(data), 40), *range(len(data) - 18, len(data) + 1)]:
        path.write_bytes(data[:length])
        try:
            case = Case(path)
        except InputError as error:
            assert "holds no time steps" in str(error) and length < step_size + 20
            continue
        assert (length - 20) // step_size <= len(case) <= (length + 20) // step_size
        check_rows(case.rows(range(len(case))), days, table)
    assert len(case) == len(days) and not case.notes


@pytest.mark.parametrize("formatted", [False, True])
def test_a_cut_specification_is_refused_or_right(tmp_path, formatted):
    start = datetime(2031, 12, 25, 10, 45)
    write_case(tmp_path / "A", [1], producer(), formatted=formatted, start=start)
    path = next(tmp_path.glob("*SMSPEC"))
    data = path.read_bytes()
    for length in [*range(0, len(data), 7), *range(len(data) - 30, len(data))]:
        path.write_bytes(data[:length])
        try:
            assert Case(path).date(0) == start + timedelta(days=1)
        except InputError as error:
            assert "cut short" in str(error)


def test_a_tail_of_zeros_is_not_taken_for_values(tmp_path):
    _, days, table, path = random_case(tmp_path, 0, False, 20)
    path.write_bytes(path.read_bytes()[:-40] + bytes(400))
    case = Case(path)
    assert len(case) == len(days) - 1 and "damaged" in case.notes[0]
    check_rows(case.rows(range(len(case))), days, table)


@pytest.mark.parametrize(("seed", "formatted", "wells"), SHAPES)
def test_a_tail_gives_each_step_once_however_the_file_grows(tmp_path, seed, formatted, wells):
    random, days, table, path = random_case(tmp_path, seed, formatted, wells)
    data = path.read_bytes()
    path.unlink()
    tail = SummaryTail(tmp_path / "A")
    rows = tail.read()
    for length in [0, *np.sort(random.integers(0, len(data), 150)), len(data), len(data)]:
        path.write_bytes(data[:length])
        rows += tail.read()
    assert len(rows) == len(days)
    check_rows(rows, days, table)
    path.write_bytes(b"")
    with pytest.raises(InputError, match="has become shorter"):
        tail.read()


def test_a_tail_follows_split_files(tmp_path):
    tail = SummaryTail(tmp_path / "A")
    assert tail.read() == []
    write_case(tmp_path / "A", [1], producer(), split=True)
    assert [row.days for row in tail.read()] == [1]
    write_case(tmp_path / "A", [1, 2, 3], producer(), split=True)
    assert [row.days for row in tail.read()] == [2, 3]
    assert tail.read() == []
