import pytest

from adapters.errors import InputError
from coupling.scenario.load import load_scenario


def well(keys):
    return f"wells: {{P1: {{{keys}}}}}"


def test_all_problems_come_at_once_with_their_places(problems, tmp_path):
    found = problems("""\
        separators:
          SEP: {presure: 25}
        manifolds: [M1, M2]
        limits: {oil: -5}
        limits: {water: 5}
        wells:
          P1: {to: M11, tubing: {depth: 1300}}
        events:
          - {day: 5, wells: {p1: {online: false}}}
    """)
    file = tmp_path / "case.yaml"
    assert found[0] == (
        f"{file}, line 2: separators.SEP.presure: unknown key 'presure'; did you mean 'pressure'?\n"
        "    SEP: {presure: 25}"
    )
    assert [problem.split("\n")[0].removeprefix(f"{file}, ") for problem in found[1:]] == [
        "line 3: manifolds[2]: 'M2' leads nowhere: no flow lines run from it to a separator",
        "line 4: limits.oil: must be zero or more, not -5",
        "line 5: limits: duplicate key: 'limits' is also on line 4",
        "line 7: wells.P1.to: there is no manifold or separator 'M11'; did you mean 'M1'?",
        "line 7: wells.P1.tubing.depth: is more than the length along the hole, 1200 m",
        "line 9: events[1].wells.p1: there is no well 'p1'; did you mean 'P1'?",
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("units: imperial", "is not a unit set; choose from metric, field"),
        ("units: field\n" + well("inflow: {gor: 800}"), "write 0.8 or '800 scf/stb'"),
        ("units: field\n" + well("tubing: {diameter: 0.3}"), "field diameter is in inches"),
        ("units: field\n" + well("choke: {diameter: 32}"), "write 32/64"),
        (well("tubing: {diameter: 4}"), "write '4 in' or '4 mm'"),
        (well("tubing: {roughness: 0.05}"), "over 5% of the diameter"),
        (well("tubing: {diameter: null}"), "tubing: needs 'diameter'"),
        (well("tubing: null"), "needs 'tubing', 'vfp' or 'curve'"),
        (well("inflow: {water_cut: 30}"), "a percentage such as 30%"),
        (well("inflow: {water_cut: 0.1, wor: 1}"), "give 'wor' or 'water_cut', not both"),
        (well("inflow: {pi: .nan}"), "'.nan' is not a number"),
        (well("inflow: {pi: }"), "pi: has no value"),
        (well("inflow: {a: 5}"), "add 'phase: gas'"),
        (well("gas_lift: {min: 3e5}"), "'min' is above the most, 200000 sm3/d"),
        (well("gas_lift: 5000"), "should hold keys, such as max, min"),
        (well("gas_lift: true"), "needs 'max'"),
        (well("limits: {oil: 5, min_oil: 6}"), "above the well's 'oil' limit"),
        (well("limits: {min_gas: 6}"), "this oil well is 'min_oil'"),
        (well("online: maybe"), "should be true or false, not 'maybe'"),
        (well("to: [M1, M1]"), "'M1' is listed twice"),
        ("wells: {P2: {to: M1, tubing: {depth: 9, diameter: 0.1}}}", "P2: needs 'inflow'"),
        ("wells: {P11: null}", "there is no 'P11' to remove; did you mean 'P1'?"),
        ("wells: {P1: null}", "needs at least one entry under 'wells'"),
        ("wells: [P1]", "should hold one 'NAME: ...' entry for each"),
        ("limits: {lift_gas: 200,000}", "write 200000 or 200.000"),
        ("limits: {oil:500}", "put a space after the colon"),
        ("fluid: {gas_gravity: 70}", "must be at most 2, not 70; air is 1"),
        ("separators: {SEP: {pressure: 0}}", "write a gauge pressure with barg or psig"),
        ("separators: {S2: {presure: 9}}", "did you mean 'pressure'?"),
        ("manifolds: [M1, SEP]", "also the name of a separator"),
        ("manifolds: {M1: {min_pressure: 9, max_pressure: 8}}", "is above max_pressure, 8 bar"),
        ("flowlines: {L1: {to: SEPP}}", "did you mean 'SEP'?"),
        ("flowlines: {L1: {rise: -2000}}", "is more than the line's length, 1500 m"),
        ("flowlines: {L2: {from: SEP, to: M1}}", "swap 'from' and 'to'?"),
        ("flowlines: {L2: {from: M1, to: SEP, diameter: 0.1}}", "needs 'length'"),
        ("objective: {lift_gas_cost: 1}", "needs 'oil_price'"),
        ("optimizer: {method: smlip}", "did you mean 'smilp'?"),
        ("forecast: {start: 2030-01-01, end: 2029-01-01}", "must be after the start"),
        ("forecast: {days: 9, end: 2029-01-01}", "give 'end' or 'days', not both"),
        ("forecast: {step: 1.5 months}", "whole number of months"),
        ("forecast: {days: 3650, step: 1 s}", "more than 1,000,000 steps"),
    ],
)
def test_one_mistake_gives_one_problem(problems, text, message):
    (problem,) = problems(text)
    assert message in problem


def test_a_mistake_in_the_defaults_is_listed_once(problems):
    text = """
        well_defaults: {to: M1, tubing: {depth: 900, diameter: 4}, inflow: {pressure: 99, pi: 1}}
        wells: {A: , B: , C: }
    """
    (problem,) = problems(text)
    assert "well_defaults.tubing.diameter" in problem


def test_a_long_list_of_problems_is_cut(problems):
    found = problems("\n".join(f"key{n}: 1" for n in range(500)))
    assert (len(found), found[-1]) == (101, "Stopped after 100 problems.")


def test_extends_has_no_cycle_and_a_limit(write):
    write("b.yaml", "extends: a.yaml")
    with pytest.raises(InputError, match=r"circle: a\.yaml extends b\.yaml extends a\.yaml"):
        load_scenario(write("a.yaml", "extends: b.yaml"))
    paths = [write(f"{n}.yaml", f"extends: {n + 1}.yaml") for n in range(40)]
    with pytest.raises(InputError, match="more than 32 levels"):
        load_scenario(paths[0])


def test_a_base_without_units_is_not_guessed_at(write, base):
    base.write_text(base.read_text().replace("units: metric\n", ""))
    assert "Bare numbers are taken as metric (units)." in load_scenario(base).notes
    with pytest.raises(InputError, match=r"base\.yaml: needs 'units'"):
        load_scenario(write("top.yaml", "extends: base.yaml\nunits: field"))
