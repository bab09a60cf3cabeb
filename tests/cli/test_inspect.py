import csv
import json
from pathlib import Path

import pytest

from adapters.errors import InputError
from coupling.cli.inspect import inspect
from tests.adapters.summary.cases import producer, write_case
from tests.cli.invoke import invoke
from tests.support import DATA, needs_data

SUMMARY = DATA / "summary"
COLUMNS = {"WOPR": "oil_rate", "WWPR": "water_rate", "WGPR": "gas_rate", "WBHP": "bhp"}


def run(*arguments):
    return invoke(inspect, *arguments)


def document(*arguments):
    return json.loads(run(*arguments, "--json").stdout)


@needs_data
def test_every_public_case_gives_its_last_step():
    with (SUMMARY / "last_step.csv").open() as file:
        rows = list(csv.DictReader(file))
    shown = {case: document(SUMMARY / case) for case in {row["case"] for row in rows}}
    for row in rows:
        assert shown[row["case"]]["date"] == row["date"]
        well = shown[row["case"]]["wells"][row["well"]]
        for keyword, field in COLUMNS.items():
            if row[keyword]:
                # Formatted files hold eight digits, which can round to another seventh.
                tolerance = 1e-6 if "formatted" in row["case"] else 0
                assert well[field] == pytest.approx(float(row[keyword]), rel=tolerance, abs=0)
    for case, found in shown.items():
        assert set(found["wells"]) == {row["well"] for row in rows if row["case"] == case}


@needs_data
def test_spe1_is_shown_in_its_own_units():
    shown = document(SUMMARY / "gen_nonunified/SPE1_MULT")
    well = shown["wells"]["PROD"]
    assert shown["units"] == "field"
    assert (well["pressure"], well["pi"]) == pytest.approx((3969.701, 12.05962))
    assert (shown["wells"]["INJ"]["kind"], shown["wells"]["INJ"]["pi"]) == ("injector", None)


@needs_data
def test_gaps_are_null_and_explained_on_standard_error():
    result = run(SUMMARY / "flow_5spot", "--json")
    shown = json.loads(result.stdout)
    assert shown["units"] is None and shown["wells"]["PROD1"]["pi"] is None
    assert "does not state its units" in result.stderr
    assert "PROD1: no pressure or pi: add WPI and WBP" in result.stderr
    assert document(SUMMARY / "flow_5spot", "--units", "Metric")["units"] == "metric"


@needs_data
@pytest.mark.parametrize(
    ("case", "message"),
    [
        ("dupes", "has no well vectors"),
        ("short_step", "has no well vectors"),
        ("empty_unsmry", "holds no time steps"),
        ("hdf5_eclipse/EXAMPLE1.h5", "holds no well names"),
    ],
)
def test_cases_without_an_answer_name_the_cause(case, message):
    with pytest.raises(InputError, match=message):
        run(SUMMARY / case)


@needs_data
def test_hdf5_takes_a_well_mapping():
    options = ["--wells", "PROD", "--keyword-wells", "WBHP=PROD, INJ", "--units", "field"]
    wells = document(SUMMARY / "hdf5_eclipse/EXAMPLE1.h5", *options)["wells"]
    assert (wells["PROD"]["bhp"], wells["INJ"]["bhp"]) == (5500, 6500)


@pytest.mark.parametrize("date", ["2030-01-31", "31 JAN 2030", "31.01.2030", "2030-01-15"])
def test_a_date_picks_its_step(tmp_path, date):
    case = write_case(tmp_path / "A", [10, 30, 50], producer(WOPR=[1, 2, 3]))
    shown = document(case, "--date", date)
    assert (shown["date"], shown["wells"]["P1"]["oil_rate"]) == ("2030-01-31T00:00:00", 2)
    assert bool(shown["notes"]) == (date == "2030-01-15")


@pytest.mark.parametrize(
    "option", [("--date", "01/02/2030"), ("--units", "si"), ("--keyword-wells", "WBHP")]
)
def test_a_bad_option_is_named(option):
    with pytest.raises(InputError, match=f"^{option[0]}: "):
        run(Path("A"), *option)


def test_the_table_keeps_names_as_text_and_numbers_whole(tmp_path):
    vectors = producer("[/red]", WGPR=12345678) | producer("G1", WOPR=0)
    lines = run(write_case(tmp_path / "A", [1], vectors)).stdout.splitlines()
    cells = {line.split()[0]: line.split() for line in lines if line.strip()}
    assert cells["[/red]"][1:8] == ["producer", "100", "25", "12,345,678", "150", "200", "2"]
    assert cells["G1"][-3:] == ["160", "0", "0.003125"]
