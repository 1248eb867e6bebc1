"""The accounts that csrc/trace/error_attribution.c keeps of each operation, as one loss for each card."""

from collections import defaultdict
from collections.abc import Iterable
from math import log10
from typing import NamedTuple

from fanfold.emulation._engine import LOSS_CAUSES, OPERATION_FAMILIES
from fanfold.emulation.runtime.trace_events import Event, Site, events_in
from fanfold.emulation.target.scalars import Real, decimal_digits
from fanfold.harness.trace.results import Loss, in_digits
from fanfold.harness.trace.streams import Stream

_FAMILIES = {"+": "sum", "-": "difference", "*": "product", "/": "product"}
_ABOUT_AS_BAD = 3
_MAGNIFYING = ("cancellation", "earlier cancellation", "library function")  # the causes that lay an earlier error bare


class _SiteLoss(NamedTuple):
    site: int
    cause: int
    worst: float
    times: int
    operations: int
    origin: int
    reaches_output: bool
    is_residue: bool
    example: bytes


def family(site: Site) -> int:
    """Give the number by which the C code knows a site's kind of operation."""
    return OPERATION_FAMILIES.index(_FAMILIES.get(site.name, "function"))


def losses(
    accounts: Iterable[tuple[int, int, float, int, int, int, bool, bool, bytes]], machine: Stream, exact: Stream
) -> list[Loss]:
    """List each card's loss, the worst first.

    Those whose error is in no written number come after the rest, and last come those that leave only a residue.
    """
    by_card = defaultdict(list)
    for account in map(_SiteLoss._make, accounts):
        by_card[machine.card(account.site)].append(account)
    found = []
    for card, accounts_of_card in by_card.items():
        real = [account for account in accounts_of_card if not account.is_residue]
        own = real or accounts_of_card
        worst = max(account.worst for account in own)
        # A later operation of the card carries on an earlier one's loss, and may add a little to it.
        chief = next(account for account in own if account.worst * _ABOUT_AS_BAD >= worst)
        origin = machine.card(chief.origin) if chief.origin >= 0 else None
        cause = LOSS_CAUSES[chief.cause]
        found.append(
            Loss(
                card,
                cause,
                round(log10(worst), 1),
                chief.times,
                chief.operations,
                any(account.reaches_output for account in own),
                _explanation(machine, exact, list(events_in(chief.example))),
                origin if origin != card and cause in _MAGNIFYING else None,
                not real,
            )
        )
    return sorted(found, key=lambda loss: (loss.residue, not loss.reaches_output, -loss.digits, loss.card.place))


def _explanation(machine: Stream, exact: Stream, example: list[Event]) -> str:
    first, second, result, truth = example
    name = machine.sites[result.site].name
    operands = [_brief(machine, event, machine) for event in dict.fromkeys((first, second))]
    if name.isalnum():
        operation = f"{name}({', '.join(operands)})"
    else:
        operation = f" {name} ".join(f"({each})" if each.startswith("-") else each for each in operands)
    return f"{operation} gives {_brief(machine, result, machine)}; the exact run has {_brief(exact, truth, machine)}"


def _brief(stream: Stream, event: Event, machine: Stream) -> str:
    """Format a value with two more digits than the machine has, so that a difference follows from its terms."""
    value = stream.value(event)
    if not isinstance(value, Real):
        return str(value)
    kind = machine.executable.target.real_type(event.type)
    return in_digits(value, round(decimal_digits(kind)) + 2)
