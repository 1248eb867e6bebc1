"""Decides whether a local that is live on entry can really be used before it is set, and so must be saved."""

from enum import Enum

from fanfold.language.ast import Symbol
from fanfold.language.ir import nodes as ir
from fanfold.language.lowering.data import initial_values
from fanfold.translation.interfaces import Interfaces
from fanfold.translation.relations import Relations


class UsedUnset(Enum):
    """When a call may use the value that the call before it left."""

    NEVER = "never"  # as when it is set `IF (ITER .EQ. 1)`, soon after `ITER = 1`
    IF_UNORDERED = "only if a comparison meets a NaN"  # as when it is set `IF (A .GE. B)` and `IF (A .LT. B)`
    MAYBE = "maybe"


def used_unset(
    interfaces: Interfaces, routine: ir.Routine, symbol: Symbol, live: set[int], using: set[int]
) -> UsedUnset:
    """Follow the paths on which a variable is still unset. It is `live` on entering some blocks, and others use it."""

    def reaches_a_use(orders_reals: bool) -> bool:
        reached = Relations(interfaces, routine, orders_reals).solve(lambda at: at in live and at not in using)
        return not reached.keys().isdisjoint(live & using)

    if reaches_a_use(orders_reals=True):
        return UsedUnset.MAYBE
    if not reaches_a_use(orders_reals=False):
        return UsedUnset.NEVER
    has_data = any(each.symbol is symbol for each in initial_values(routine, lambda _: 1))
    return UsedUnset.MAYBE if has_data else UsedUnset.IF_UNORDERED
