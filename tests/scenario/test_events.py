import pickle
import random
from datetime import datetime, timedelta

import pytest

from adapters.errors import InputError

START = datetime(2030, 1, 1)


def by_day(scenario, value):
    return [((date - START).days, value(network)) for date, network in scenario.timeline(START)]


def test_without_events_there_is_one_network(load):
    scenario = load("events:")
    assert scenario.timeline(START) == [(START, scenario.network)]


def test_a_temporary_event_gives_way_to_what_is_then_in_force(load):
    scenario = load("""
        limits: {oil: 100}
        events:
          - {day: 10, days: 30, limits: {oil: 50}}
          - {date: 2030-01-21, until: 2030-01-26, limits: {oil: null}}
          - {day: 35, until: 50, limits: {oil: 70}}
          - {day: 5, limits: {oil: 200}}
    """)
    expected = [(0, 100), (5, 200), (10, 50), (20, None), (25, 50), (35, 70), (50, 200)]
    assert by_day(scenario, lambda network: network.limits.get("oil")) == expected


def test_a_shutdown_holds_over_a_well_that_comes_on(load):
    scenario = load("""
        wells: {P1: {online: false}}
        events:
          - {day: 3, days: 7, shutdown: true}
          - {day: 5, wells: {P1: {online: true}}}
    """)
    online = dict(by_day(scenario, lambda network: network.wells[0].online))
    assert online == {0: False, 3: False, 5: False, 10: True}


def test_earlier_events_apply_from_the_start(load):
    scenario = load("""
        objective: {oil_price: 400, water_cost: 5}
        events:
          - {date: 2029-06-01, objective: {oil_price: 300}, plateau: {oil: 900}}
          - {date: 2029-01-01, objective: {oil_price: 200}, manifolds: {M1: {max_pressure: 40}}}
          - {date: 2029-01-01, days: 365, shutdown: true}
          - {day: 0, separators: {SEP: {pressure: 12, limits: null}}}
    """)
    ((date, network),) = scenario.timeline(START)
    assert (date, network.objective.oil_price, network.objective.water_cost) == (START, 300, 5)
    assert (network.plateau, network.wells[0].online) == ({"oil": 900}, True)
    separator, manifold = network.nodes
    assert (separator.pressure, separator.limits, manifold.max_pressure) == (12, {}, 40)


def test_lift_gas_goes_off_and_on_and_conduits_stay_the_same_objects(load):
    scenario = load("""
        wells: {P1: {gas_lift: {min: 100}}}
        events:
          - {day: 1, days: 1, wells: {P1: {gas_lift: {max: 0}, limits: {min_oil: 5}}}}
    """)
    scenario = pickle.loads(pickle.dumps(scenario))
    wells = [well for _, well in by_day(scenario, lambda network: network.wells[0])]
    settings = [(well.min_lift_gas, well.max_lift_gas, well.min_rate) for well in wells]
    assert settings == [(100, 2e5, 0), (0, 0, 5), (100, 2e5, 0)]
    assert all(well.tubing is scenario.network.wells[0].tubing for well in wells)


def test_random_events_agree_with_a_day_by_day_reading(load):
    draw = random.Random(2)
    for _ in range(15):
        events = [
            (draw.randrange(-5, 20), draw.randrange(1, 25), draw.choice(["oil", "gas"]), value)
            for value in range(1, 9)
        ]
        lines = [
            f"  - {{date: {START + timedelta(day)}, days: {days}, limits: {{{stream}: {value}}}}}"
            for day, days, stream, value in events
        ]
        timeline = by_day(load("\n".join(["events:", *lines])), lambda network: network.limits)
        for today in range(50):
            in_force = [e for e in sorted(events, key=lambda e: e[0]) if 0 <= today - e[0] < e[1]]
            limits = [limits for day, limits in timeline if day <= today][-1]
            assert limits == {stream: value for _, _, stream, value in in_force}


@pytest.mark.parametrize(
    ("event", "message"),
    [
        ("shutdown: true", "needs 'date', or 'day'"),
        ("day: 1", "changes nothing"),
        ("date: 01/02/2030, shutdown: true", "day first or month first"),
        ("day: 5, until: 5, shutdown: true", "must be after the event begins"),
        ("day: 5, until: 9, days: 2, shutdown: true", "give 'until' or 'days', not both"),
        ("day: 5, objective: {oil_price: 3}", "only if the scenario's 'objective' has prices"),
        ("day: 5, wells: {P1: null}", "shut a well with 'online: false'"),
        ("day: 5, wells: {P1: {to: SEP}}", "unknown key 'to'"),
        ("day: 5, separators: {SEPP: {pressure: 9}}", "no separator 'SEPP'; did you mean 'SEP'?"),
    ],
)
def test_refusals(problems, event, message):
    (problem,) = problems(f"events: [{{{event}}}]")
    assert message in problem


def test_an_end_before_the_beginning_is_refused_once_the_start_is_known(load, problems):
    events = "events: [{day: 40, until: 2030-02-01, shutdown: true}]"
    assert "not after it begins" in problems(f"{events}\nforecast: {{start: 2030-01-01}}")[0]
    with pytest.raises(InputError, match=r"line 1: events.*not after it begins"):
        load(events).timeline(START)
