import json

import pytest

from benchmarks import quality
from benchmarks.grimstad import best_routing, load_case
from benchmarks.references import UpperBounds, by_enumeration, by_neighbourhood, polished
from coupling.network.audit import audit
from coupling.optimize.options import Options
from coupling.optimize.planner import plan_day
from tests.support import DATA, needs_data


@pytest.mark.parametrize("seed", [10, 15])
def test_pruning_loses_nothing(seed):
    day = quality.make_day(seed)
    best = by_enumeration(day, prune=False)
    assert UpperBounds(day).tight(tuple(best.node))[0] >= day.value(best) * (1 - 1e-6) > 0
    assert day.value(by_enumeration(day)) == pytest.approx(day.value(best), rel=1e-4)


def test_the_neighbourhood_search_agrees_with_enumeration():
    day = quality.make_day(16)
    assert day.value(by_neighbourhood(day)) == pytest.approx(day.value(by_enumeration(day)), 1e-4)


def test_a_stale_operation_is_polished_back_onto_the_curves():
    day = quality.make_day(5)
    best = by_enumeration(day)
    well = best.open
    stale = best.changed(well, best.node[well], 1.05 * best.rate[well], best.lift[well])
    assert audit(day, stale)
    assert day.value(polished(day, stale)) == pytest.approx(day.value(best), rel=1e-5)


def test_the_benchmark_reads_a_partly_filled_cache(tmp_path, capsys):
    cache = tmp_path / "cache.json"
    assert quality.main(["--seeds", "5,15", "--cache", str(cache), "--fill"]) == 0
    assert set(json.loads(cache.read_text())) == {"5", "15"}
    arguments = ["--cases", "7", "--cache", str(cache), "--cached-only", "--method", "smilp"]
    assert quality.main(arguments) == 0
    assert "1: 1 small, 0 medium" in capsys.readouterr().out


def test_the_summary_names_each_seed_that_falls_short():
    results = [
        quality.Result(3, 0.02, "optimal", True, ("routing",)),
        quality.Result(171, -0.01, "infeasible", False, ()),
    ]
    text = " ".join(quality.summary(results).split())
    assert "worst shortfall 2.0000% (seed 3) mean shortfall 1.0000%" in text
    assert "short by over 0.1% 1: 3 (2.00%)" in text
    assert "audit failures 1: 171" in text


@needs_data
@pytest.mark.parametrize("gas_limit", [340, 60])
def test_auto_routes_half_of_grimstads_wells_as_enumeration_does(gas_limit):
    day = load_case(DATA / "allocation" / "grimstad_8well", (1, 3, 5, 7), gas_limit)
    plan = plan_day(day.network, day.inflows, Options("auto"))
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(day.value(best_routing(day)), rel=1e-3)
