"""Carries out a port's list-directed input and output, by the same code as the FORTRAN's."""

from collections.abc import Hashable, Sequence
from typing import Any

from fanfold.emulation.io import list_directed
from fanfold.emulation.io.edit_descriptors import Characters, Item, ItemType
from fanfold.emulation.io.job import Job
from fanfold.emulation.io.result import UnitName
from fanfold.emulation.io.running_program import Reference
from fanfold.emulation.io.standard_list_input import StandardReader
from fanfold.emulation.target.representation import COMPLEX_OF, Target
from fanfold.emulation.target.scalars import Real
from fanfold.language import ast
from fanfold.language.types import Type
from fanfold.support.errors import InputError

# A pair stands for a COMPLEX item.
ListItem = Item | complex | tuple[Item, Item]
ListType = ItemType | type[complex] | tuple[ItemType, ItemType]


class PortLists:
    """Stands for the running program in a port's list-directed statements. It has no NAMELIST and no indicators."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.target = Target(job.machine)

    def write(self, unit: UnitName, items: Sequence[ListItem]) -> None:
        """Carry out `WRITE (unit,*) items`."""
        parts: list[Item] = []
        complex_at = set()
        for item in items:
            if isinstance(item, complex | tuple):
                complex_at.add(len(parts))
                real, imaginary = (item.real, item.imag) if isinstance(item, complex) else item
                parts += (each if isinstance(each, Real) else self.job.machine.real(each) for each in (real, imaginary))
            else:
                parts.append(self._item(item))
        list_directed.write_list(self, unit, parts, complex_at)

    def reader(self, unit: UnitName, expects_end: bool) -> list_directed.Reader:
        """Begin `READ (unit,*)`."""
        return (StandardReader if self.job.standard == 77 else list_directed.Reader)(self, unit, None, expects_end)

    def take(self, reader: list_directed.Reader, kind: ListType) -> Any:
        """Read the next item. It is None where the FORTRAN's variable would stay as it was."""
        if kind is str:
            return reader.take_characters(0)
        part = float if kind is complex else kind[0] if isinstance(kind, tuple) else kind
        type = self._type_of(part)
        form = self.target.form(type if part is kind else COMPLEX_OF.get(type, Type.COMPLEX))
        taken = [bits for _ in range(form.parts) if (bits := reader.take(form)) is not None]
        if not taken:
            return None
        if form.type is Type.INTEGER:
            whole = self.job.machine.integer._from_register(taken[0])
            return int(whole) if kind is int else whole
        value: Any = self.target.values(taken, form)[0]
        return complex(*map(float, value)) if kind is complex else float(value) if kind is float else value

    def _item(self, item: Item) -> Item:
        """Give Python's own values the types that a FORTRAN list would have."""
        if isinstance(item, str):
            return Characters(item) if self.job.standard == 77 else item
        return self.job.machine.real(item) if isinstance(item, float) else item

    def _type_of(self, kind: object) -> Type:
        machine = self.job.machine
        known = [(int, Type.INTEGER), (machine.integer, Type.INTEGER), (bool, Type.LOGICAL), (float, Type.REAL)]
        for each, type in (*known, (machine.real, Type.REAL), (machine.double, Type.DOUBLE)):
            if kind is each:
                return type
        raise InputError(f"{kind!r} is no type of an item on {machine}")

    def remark(self, key: Hashable, text: str, everywhere: bool = False) -> None:
        """Warn."""
        self.job.warn(text)

    def variable(self, symbol: ast.Symbol) -> Reference:
        """Refuse, since only a NAMELIST asks."""
        raise InputError("a port has no NAMELIST")

    def test_indicators(self, faults: int) -> int:
        """Return no faults."""
        return 0
