import numpy as np
import pytest

from coupling.forecast.readings import index_above_bubble_point
from coupling.forecast.trends import Trends
from coupling.forecast.trust import FIRST, LEAST, Trust
from coupling.network.model import Well


@pytest.mark.parametrize("scale", [1e-3, 1.0, 1e3])
def test_drift_and_response_are_told_apart_at_any_scale(scale):
    random, trends = np.random.default_rng(0), Trends.unknown((1,))
    for _ in range(40):
        move, steps = random.normal(0, 0.2, 1), random.uniform(0.5, 1.5)
        trends.learn(scale * (0.3 * steps + 2.0 * move), steps, move, np.ones(1))
    assert trends.drift == pytest.approx(0.3 * scale, rel=0.01)
    assert trends.response == pytest.approx(2.0 * scale, rel=0.01)
    assert trends.error < 0.01 * scale


def test_an_unknown_change_teaches_nothing():
    trends = Trends.unknown((1,))
    trends.learn(np.array([np.nan]), 1.0, np.array([0.5]), np.ones(1))
    assert (trends.drift, trends.response, trends.error) == (0, 0, 0)


SIZE, YES = np.array([1000.0]), np.array([True])


def trusting(rate):
    trust = Trust.fresh(1)
    trust.learn(np.array([rate]), np.array([rate]), SIZE, YES)
    return trust


def allowance_after(wishes):
    trust = trusting(500.0)
    for wish in wishes:
        planned = trust.base + wish * trust.allowance * SIZE
        trust.learn(planned, planned, SIZE, YES)
    return float(trust.allowance[0])


def test_trust_shrinks_on_turns_and_grows_on_rises_that_come_true():
    assert allowance_after([1, -1] * 10) == LEAST
    assert allowance_after([1, 1, 1]) > 2 * FIRST


def test_trust_gives_way_where_no_limit_is_contested():
    trust = trusting(500.0)
    assert not trust.revise(trust.highest_rate(SIZE), SIZE, YES)
    assert trust.revise(trust.highest_rate(SIZE), SIZE, ~YES)
    assert trust.highest_rate(SIZE) == 1250


def test_a_shut_well_returns_gently_unless_it_pays_only_at_a_high_rate():
    trust = trusting(0.0)
    assert trust.highest_rate(SIZE) == np.inf
    assert trust.revise(np.array([2000.0]), SIZE, YES)
    assert trust.highest_rate(SIZE) == 250
    assert trust.revise(np.zeros(1), SIZE, ~YES)
    assert trust.highest_rate(SIZE) == 750


def test_vogels_curve_passes_through_the_operating_point():
    pi = index_above_bubble_point(Well("W", ("S",), bubble_point=150), 200.0, 10.0, 1000.0)
    share = 100 / 150
    assert pi * (50 + 150 / 1.8 * (1 - 0.2 * share - 0.8 * share**2)) == pytest.approx(1000)
