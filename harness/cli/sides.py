"""Chooses the sides that `--side` names, or that a command takes when none is named."""

from collections.abc import Sequence

from fanfold.emulation.machines import machine as find_machine
from fanfold.harness.cli.options import way_named
from fanfold.harness.cli.terminal import say
from fanfold.harness.run.api import Side, choose_side
from fanfold.harness.run.backends import DEFAULT_WAY, WAYS
from fanfold.harness.run.catalog import Program
from fanfold.support.errors import InputError


def choose_sides(
    program: Program, sides: Sequence[str], machine: str | None = None, port: str | None = None
) -> list[Side]:
    """Return a side for each VIA[:MACHINE], or with none for every available way.

    Sides that name no machine share one. `port` is the path of the user's own `python` way.
    """
    named = [_split(side) for side in sides] or [(via, "") for via in _available(program, machine, port is not None)]
    if port is not None and all(via != "python" for via, _ in named):
        raise InputError("--port gives the python way, but no side uses it; add --side python")
    ways = {"python": way_named("python", port)}
    fixed = [WAYS[via].machines[0] for via, own in named if via in WAYS and WAYS[via].machines and not own]
    shared = machine or next(iter(fixed), None)
    return [choose_side(program, ways.get(via, via), own or shared) for via, own in named]


def _split(side: str) -> tuple[str, str]:
    via, colon, machine = side.partition(":")
    if via in WAYS and (machine or not colon):
        return via, machine
    try:
        return DEFAULT_WAY, str(find_machine(side))
    except InputError as error:
        ways = ", ".join(WAYS)
        raise InputError(f"a side is WAY, WAY:MACHINE or MACHINE, where WAY is one of {ways}; but {error}") from None


def _available(program: Program, machine: str | None, has_port: bool) -> list[str]:
    ways = []
    for way in WAYS.values():
        if (machine and way.machines and machine not in way.machines) or (
            way.name == "python" and not (program.is_named or has_port)
        ):
            continue
        if not (has_port and way.name == "python") and (obstacle := way.obstacle(program)):
            say(f"comparing without {way.name}: {obstacle}")
        else:
            ways.append(way.name)
    return ways
