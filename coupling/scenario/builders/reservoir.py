"""The reservoir source. Each adapter is imported only by a scenario that names it."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

from adapters.protocol import Phase, ReservoirSource
from adapters.summary.source import SummarySource, WellHints
from adapters.tank.source import (
    Aquifer,
    Injection,
    RelativePermeability,
    Tank,
    TankSource,
    TankWell,
)
from coupling.scenario import quantities as q
from coupling.scenario.builders.inflows import PI_KINDS
from coupling.scenario.context import Context
from coupling.scenario.paths import locate_stem
from coupling.scenario.problems import listing, suggest
from coupling.scenario.schema.reservoir import (
    KEYS_OF_TYPE,
    InjectionKeys,
    ReservoirKeys,
    SummaryWellKeys,
    TankKeys,
)
from coupling.scenario.tree import Scalar
from coupling.scenario.values import Section

S = TypeVar("S", bound=Section)
Phases = Mapping[str, Phase]

_SCRIPTS = (".py", ".sh", ".bat", ".cmd", ".ps1")
_VOLUMES = ("pore_volume", "oil_in_place", "gas_in_place")


def build_reservoir(phases: Phases, context: Context) -> ReservoirSource | None:
    keys = context.keys.reservoir
    if keys is None or not keys.require(context.problems, "type"):
        return None
    own = KEYS_OF_TYPE[str(keys.type)]
    for key in keys.node:
        types = [name for name, allowed in KEYS_OF_TYPE.items() if key in allowed]
        if types and key not in own and keys.has(key):
            message = f"is for type {' or '.join(types)}, not {keys.type}"
            context.problems.add(keys.at(key), message)
    keys.require(context.problems, *own[: 2 if keys.type == "external" else 1])
    if keys.type == "tank":
        return _tanks(keys, phases, context)
    if keys.type == "summary":
        return _summary(keys, phases, context)
    return _simulator(keys, context)


def _simulator(keys: ReservoirKeys, context: Context) -> ReservoirSource | None:
    deck, restart = context.find(keys.deck), _stem(keys.restart, context)
    command = _command(keys, context) if keys.type == "external" else ()
    if deck is None:
        return None
    if keys.type == "flow":
        from adapters.flow.source import FlowSource

        return FlowSource(deck, restart=restart, arguments=_texts(keys.arguments))
    from adapters.external.source import ExternalSource

    return ExternalSource(deck, command, restart=restart, **keys.values("timeout", "output"))


def _command(keys: ReservoirKeys, context: Context) -> tuple[str, ...]:
    if keys.command == []:
        context.problems.add(keys.at("command"), "needs at least the simulator's name")
    if not keys.command or (program := keys.command[0]) is None:
        return ()
    words = []
    for word in filter(None, keys.command):
        # The command runs in another folder. Other arguments may mean files that are there.
        names_code = word.lower().endswith(_SCRIPTS) or (
            word is program and re.search(r"[/\\]", word)
        )
        path = locate_stem(word, context.folder) if names_code else None
        words.append(str(path if path and path.is_file() else word))
    if words == [program] and " " in program and not Path(program).is_absolute():
        message = f"no shell runs it, so write a list: [{', '.join(program.split())}]"
        context.problems.add(program.place, message)
    return tuple(words)


def _summary(keys: ReservoirKeys, phases: Phases, context: Context) -> SummarySource | None:
    wells = {
        name: _hints(hints, phases[name], context)
        for name, hints in _scenario_wells(keys.wells, phases, context)
    }
    if (case := _stem(keys.case, context)) is None:
        return None
    return SummarySource(
        case,
        wells=wells,
        well_order=_texts(keys.well_order),
        keyword_wells={k: _texts(names) for k, names in (keys.keyword_wells or {}).items()},
        **keys.values("date", "units"),
    )


def _hints(keys: SummaryWellKeys, phase: Phase, context: Context) -> WellHints:
    blocks: list[Any] = keys.blocks or []
    if len(blocks) == 3 and all(len(block) == 1 for block in blocks):  # one block, as [I, J, K]
        blocks = [[index for (index,) in blocks]]
    if any(len(block) != 3 for block in blocks):
        context.problems.add(keys.at("blocks"), "each block needs three indices, as in [[5, 5, 1]]")
    return WellHints(
        name=keys.name and str(keys.name),
        blocks=tuple(map(tuple, blocks)),
        **keys.values("region", "gor", "wor", "ogr", "wgr"),
        **_index(keys.pi, phase, context),
    )


def _tanks(keys: ReservoirKeys, phases: Phases, context: Context) -> TankSource:
    if keys.tanks == {}:
        context.problems.add(keys.at("tanks"), "needs at least one tank")
    tanks = {name: _tank(tank, phases, context) for name, tank in (keys.tanks or {}).items()}
    listed = [name for tank in (keys.tanks or {}).values() for name in tank.wells or ()]
    misspelt = any(n not in phases and not context.is_removed("wells", n) for n in listed)
    if listed and not misspelt and (idle := [name for name in phases if name not in listed]):
        context.problems.add(keys.at("tanks"), f"no tank has {listing(idle)} among its 'wells'")
    return TankSource({name: tank for name, tank in tanks.items() if tank})


def _tank(keys: TankKeys, phases: Phases, context: Context) -> Tank | None:
    problems = context.problems
    complete = keys.require(problems, "pressure", "wells")
    keys.at_most_one(problems, *_VOLUMES)
    if keys.lacks(*_VOLUMES):
        problems.add(keys.at(), "needs 'pore_volume', 'oil_in_place' or 'gas_in_place'")
    drains = dict(_scenario_wells(keys.wells, phases, context))
    only_gas = {phases[name] for name in drains} == {"gas"}
    phase: Phase = "gas" if keys.phase == "gas" or (only_gas and not keys.phase) else "oil"
    wells = {}
    for name, well in drains.items():
        well.require(problems, "pi")
        factors = well.values("water_factor", "gas_factor")
        wells[name] = TankWell(**factors, **_index(well.pi, phase, context))
    parts: dict[str, Any] = {
        "wells": wells,
        "fluid": phase,
        "water_injection": _injection(keys.water_injection, q.LIQUID_RATE, context),
        "gas_injection": _injection(keys.gas_injection, q.GAS_RATE, context),
    }
    if keys.aquifer and keys.aquifer.require(problems, "volume", "index"):
        parts["aquifer"] = Aquifer(**_numbers(keys.aquifer))
    if keys.relative_permeability:
        curves = _numbers(keys.relative_permeability)
        parts["relative_permeability"] = RelativePermeability(**curves)
    return Tank(**_numbers(keys), **parts) if complete else None


def _injection(keys: InjectionKeys | None, kind: q.Kind, context: Context) -> Injection | None:
    if keys is None:
        return None
    if keys.lacks("rate", "voidage"):
        context.problems.add(keys.at(), "needs 'rate', 'voidage' or both")
    return Injection(context.number(keys.rate, kind), start=keys.start, **_numbers(keys))


def _scenario_wells(
    entries: Mapping[str, S] | None, phases: Phases, context: Context
) -> Iterator[tuple[str, S]]:
    for name, keys in (entries or {}).items():
        if name in phases:
            yield name, keys
        elif phases and not context.is_removed("wells", name):
            context.problems.add(keys.at(), f"there is no well '{name}'{suggest(name, phases)}")


def _index(pi: Scalar | None, phase: Phase, context: Context) -> dict[str, Any]:
    return {"pi" if phase == "oil" else "gas_pi": context.number(pi, PI_KINDS[phase])}


def _numbers(keys: Section) -> dict[str, Any]:
    return {key: value for key, value in keys if isinstance(value, float)}


def _texts(items: list[Scalar] | None) -> tuple[str, ...]:
    return tuple(str(item) for item in items or () if item is not None)


def _stem(name: Scalar | None, context: Context) -> Path | None:
    if name is None:
        return None
    path = locate_stem(name, context.folder)
    context.record_path(name, path)
    return path
