import pytest

from adapters.errors import InputError
from coupling.studies.ensemble.study import load_study
from tests.adapters import tiny
from tests.studies.fields import FIELD, wellcast, write_field
from tests.support import SCENARIOS


def study(folder, text):
    write_field(folder)
    (folder / "study.yaml").write_text(f"scenario: field.yaml\n{text}")
    return load_study(folder / "study.yaml")


def test_cases_sweeps_and_realisations_are_crossed(tmp_path):
    loaded = study(
        tmp_path,
        """changes: {limits: {lift_gas: 1}, forecast: {days: 20}}
realisations:
  NO: {reservoir: {tanks: {T: {pressure: 220}}}}
  007:
cases:
  base:
  low: {separators: {SEP: {pressure: 10}}}
sweeps:
  limits.lift_gas: [2e4, 1 MMscf/d, null]
""",
    )
    assert loaded.realisations == ["NO", "007"]
    assert loaded.cases[2:4] == ["base, limits.lift_gas=null", "low, limits.lift_gas=2e4"]
    assert len({member.folder for member in loaded.members}) == 12
    assert loaded.members[4].scenario.network.limits == {}
    member = loaded.members[8]
    assert member.label == "low, limits.lift_gas=1 MMscf/d / NO"
    assert member.scenario.network.limits == {"lift_gas": pytest.approx(28316.85)}
    assert member.scenario.horizon.length.days == 20
    assert member.scenario.reservoir.tanks["T"].pressure == 220
    assert {node.pressure for node in member.scenario.network.nodes} == {10, None}


def test_decks_by_wildcard_are_named_by_what_differs_and_found_beside_the_study(tmp_path):
    for number in (10, 2):
        tiny.write_deck(tmp_path / "studies" / f"real-{number}")
    text = FIELD.partition("reservoir:")[0].replace("A:", "P1:").replace("B:", "P2:")
    write_field(tmp_path, text + "reservoir: {type: flow}\n")
    path = tmp_path / "studies" / "study.yaml"
    path.write_text("scenario: ..\\field.yaml\nrealisations: real-*/deck/TINY.DATA\n")
    loaded = load_study(path)
    assert loaded.realisations == ["real-2", "real-10"]
    assert loaded.members[1].scenario.reservoir.deck.parts[-3] == "real-10"


def test_a_case_may_be_a_scenario_file(tmp_path):
    (tmp_path / "other.yaml").write_text("extends: field.yaml\nlimits: {lift_gas: 5}\n")
    loaded = study(tmp_path, "cases: {base: {}, other: other.yaml}")
    assert [m.scenario.network.limits["lift_gas"] for m in loaded.members] == [30000, 5]


def test_names_cannot_leave_the_studys_folder(tmp_path):
    for member in study(tmp_path, "cases: {../up: {}, ..: {}, NUL: {}, a/b: {}}").members:
        assert len(member.folder.parts) == 3
        assert not {"..", "NUL"} & set(member.folder.parts)


def test_every_problem_comes_at_once_with_its_line(tmp_path):
    with pytest.raises(InputError) as raised:
        study(
            tmp_path,
            """realisations: {a: {}, A: {}}
cases:
  typo: {limits: {lift_gass: 5}}
  units: {units: field}
  file: missing.yaml
  clash: {limits: {water: 5}}
sweeps:
  limits.water: [100, lots]
  limits.oil: 5
workers: 2
""",
        )
    for expected in (
        "line 2: realisations.A: 'A' is there twice",
        "line 4: cases.typo.limits.lift_gass: unknown key 'lift_gass'; did you mean 'lift_gas'?",
        "line 5: cases.units.units: all members share",
        "line 6: cases.file: there is no file",
        "line 9: sweeps.limits.water[1]: would undo cases.clash.limits.water (line 7)",
        "line 9: sweeps.limits.water[2]: 'lots'",
        "line 10: sweeps.limits.oil: should be a key and its values",
        "line 11: workers: unknown key",
    ):
        assert sum(expected in problem for problem in raised.value.problems) == 1, expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "needs 'cases', 'sweeps' or 'realisations'"),
        ("cases:", "cases: is empty"),
        ("cases: [a, b]", "should hold one 'NAME: {changes}' entry"),
        ("realizations: {a: {}}", "did you mean 'realisations'?"),
        ("realisations: '*.DATA'", "matches this"),
        ("cases: {a: {reservoir: null}}", "a forecast needs one"),
        (f"sweeps: {{a: {[*range(50)]}, b: {[*range(50)]}}}", "2,500 members, and the limit is"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError) as raised:
        study(tmp_path, text)
    assert message in str(raised.value)


def test_check_takes_a_study_and_ensemble_does_not_take_a_scenario(tmp_path, capsys):
    status, output, _ = wellcast(capsys, "check", SCENARIOS / "demo" / "debottleneck.yaml")
    assert status == 0
    assert "realisations: 3, members: 12" in output
    status, _, error = wellcast(capsys, "ensemble", write_field(tmp_path), "--out", tmp_path / "o")
    assert status == 2
    assert "is a scenario" in error
