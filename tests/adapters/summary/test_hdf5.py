import shutil
from datetime import datetime

import h5py
import numpy as np
import pytest
import resfo

from adapters.errors import InputError
from adapters.summary.case import Case
from adapters.summary.source import SummarySource
from adapters.units import FIELD
from tests.adapters.summary.cases import producer, write_case
from tests.support import DATA, needs_data

EXAMPLES = DATA / "summary" / "hdf5_eclipse"


@needs_data
@pytest.mark.parametrize("name", ["EXAMPLE2", "EXAMPLE4.h5"])
def test_eclipse_files_read_with_the_order_of_the_wells(name):
    row = Case(EXAMPLES / name, FIELD, ["P1", "P2"]).row(-1)
    with h5py.File((EXAMPLES / name).with_suffix(".h5")) as file:
        last = {k: file[f"summary_vectors/{k}/values"][-1] for k in ("WOPR/3", "WWPR/5", "TIME/0")}
    assert row.well("P2") == {"WOPR": last["WOPR/3"], "WWPR": last["WWPR/5"]}
    assert (row.date - datetime(2009, 1, 1)).days == last["TIME/0"]


@needs_data
def test_a_keyword_with_other_wells_is_read_only_when_they_are_named():
    case = Case(EXAMPLES / "EXAMPLE1", FIELD, ["PROD"])
    assert "WBHP is not read" in case.notes[0]
    case = Case(EXAMPLES / "EXAMPLE1", FIELD, ["PROD"], {"wbhp": ["PROD", "INJ"]})
    assert [case.row(-1).value("WBHP", well) for well in ("PROD", "INJ")] == [5500, 6500]


@needs_data
@pytest.mark.parametrize(
    ("order", "keywords", "message"),
    [
        ([], {}, "holds no well names or units.*2 of WOPR"),
        (["A", "B", "C"], {}, "3 wells are named"),
        (["A", "A"], {}, "named twice"),
        (["A", "B"], {"WBHP": ["A"]}, "1 named for WBHP"),
    ],
)
def test_a_mapping_must_fit(order, keywords, message):
    with pytest.raises(InputError, match=message):
        Case(EXAMPLES / "EXAMPLE2.h5", FIELD, order, keywords)


@needs_data
def test_a_cut_file_is_refused(tmp_path):
    data = (EXAMPLES / "EXAMPLE2.h5").read_bytes()
    for length in range(0, len(data), 1999):
        (tmp_path / "A.h5").write_bytes(data[:length])
        with pytest.raises(InputError, match="cut short"):
            Case(tmp_path / "A", FIELD, ["P1", "P2"])


def test_resinsight_files_take_their_names_from_the_smspec(tmp_path):
    vectors = producer("B", WOPR=[1, 2]) | producer("A", WOPR=[3, 4]) | {"BPR:23": 7}
    expected = Case(write_case(tmp_path / "X", [1, 2], vectors, flag=2)).row(-1)
    table = np.array([v for k, v in resfo.read(tmp_path / "X.UNSMRY") if k == "PARAMS  "])
    (tmp_path / "X.UNSMRY").unlink()
    with h5py.File(tmp_path / "X.h5", "w") as file:
        file["general/start_date"] = [1, 1, 2030, 0, 0, 0, 0]
        for index, key in enumerate(["TIME", *vectors]):
            file[f"summary_vectors/{key.partition(':')[0]}/{index}/values"] = table[:, index]
    row = Case(tmp_path / "X").row(-1)
    assert (row.date, row.header.units, row.value("BPR", "3,3,2")) == (expected.date, FIELD, 7)
    assert [row.well(name) for name in "AB"] == [expected.well(name) for name in "AB"]

    write_case(tmp_path / "Y", [1], {"FPR": 1} | vectors | producer("B") | producer("A"))
    shutil.copy(tmp_path / "Y.SMSPEC", tmp_path / "X.SMSPEC")
    with pytest.raises(InputError, match="from different runs"):
        Case(tmp_path / "X.h5")


def write_own(path, attributes=(), **datasets):
    well = {"oil_rate": [9, 8], "water_rate": [0, 2], "gas_rate": [900, 960], "bhp": [150, 140]}
    with h5py.File(path, "w") as file:
        file.attrs.update({"start": "2300-01-01T06:00", "units": "metric"} | dict(attributes))
        file["time"] = datasets.pop("time", [1, 2.5])
        for name, values in (well | {"pressure": [195, 180]} | datasets).items():
            file[f"wells/A-1 H north/{name}"] = values
    return path


def test_the_own_layout_gives_a_state(tmp_path):
    source = SummarySource(write_own(tmp_path / "a.h5", oilrate=[0, 0]))
    state = source.state_at({"A-1 H north": "oil"})
    well = state.wells["A-1 H north"]
    assert state.date == datetime(2300, 1, 3, 18)
    assert (well.pressure, well.pi, well.gor, well.wor) == (180, 0.2, 120, 0.25)
    assert "not read: oilrate" in state.notes[0]


def test_a_step_that_only_some_vectors_have_is_left_out(tmp_path):
    case = Case(write_own(tmp_path / "a.h5", bhp=[150]))
    assert len(case) == 1 and "1 values of WBHP" in case.notes[0]


@pytest.mark.parametrize(
    ("attributes", "datasets", "message"),
    [
        ({"units": "SI"}, {}, "`units` is 'si'"),
        ({"start": "soon"}, {}, "needs the attribute `start`"),
        ({}, {"bhp": 5}, "bhp must be a one-dimensional array"),
        ({}, {"time": [2, 1]}, "must not decrease"),
    ],
)
def test_a_bad_own_layout_names_its_cause(tmp_path, attributes, datasets, message):
    with pytest.raises(InputError, match=message):
        Case(write_own(tmp_path / "a.h5", attributes, **datasets))
