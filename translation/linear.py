"""Holds an INTEGER as a sum of multiples of terms, so that its constants can be gathered and two can be compared."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Generic, NamedTuple, TypeVar

from fanfold.translation.control.code import UNARY, Code, binary

_Term = TypeVar("_Term", bound=Hashable)


class Linear(NamedTuple, Generic[_Term]):
    """A sum of multiples of terms, and a constant."""

    terms: dict[_Term, int]
    constant: int = 0

    def plus(self, other: Linear[_Term] | int, factor: int = 1) -> Linear[_Term]:
        """Return this sum with a multiple of another added."""
        if isinstance(other, int):
            return Linear(self.terms, self.constant + factor * other)
        terms = self.terms | {term: self.terms.get(term, 0) + factor * n for term, n in other.terms.items()}
        return Linear({term: n for term, n in terms.items() if n}, self.constant + factor * other.constant)

    def times(self, factor: int) -> Linear[_Term]:
        """Return a multiple of this sum."""
        return self.plus(self, factor - 1)

    @property
    def code(self: Linear[Code]) -> Code:
        """Spell it. A term with a plus sign comes first, if there is one."""
        parts = [(n, term if abs(n) == 1 else binary(Code(str(abs(n))), "*", term)) for term, n in self.terms.items()]
        parts += [(self.constant, Code(str(abs(self.constant))))] if self.constant or not parts else []
        sign, code = parts.pop(next((at for at, (n, _) in enumerate(parts) if n > 0), 0))
        code = Code(f"-{code.within(UNARY)}", UNARY) if sign < 0 else code
        for n, term in parts:
            code = binary(code, "+" if n > 0 else "-", term)
        return code
