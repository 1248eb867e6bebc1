"""Gives a translation the COMPLEX numbers of a machine, as the engine computes them.

An operation is the machine's own kernel where its library is known. Otherwise it is made of real operations, in the
order of `emulation/codegen/complex_arithmetic.py`, and each step is stored.
"""

from __future__ import annotations

from typing import Any

from fanfold.emulation.target.faults import ComplexOperand
from fanfold.emulation.target.scalars import COMPLEX


class Complex:
    """Holds a COMPLEX or COMPLEX*16 number of a machine. It has the operators ``+ - * / ** == !=``, and `abs`.

    ``Complex(real, imag)`` makes one from two numbers of one type, and stores them.

    Attributes
    ----------
    real, imag : Real
        Its two parts.

    Examples
    --------
    >>> from fanfold.translated import Complex
    >>> real = fanfold.machine("ibm360").real
    >>> print(abs(Complex(real(3), real(4))))
    5.0
    """

    __slots__ = ("imag", "real")

    def __init__(self, real: Any, imag: Any) -> None:
        self.real, self.imag = real.type(real), real.type(imag)

    def __repr__(self) -> str:
        return f"Complex({self.real!r}, {self.imag!r})"

    def __eq__(self, other: Any) -> bool:
        return bool(self.real == other.real and self.imag == other.imag)

    def __hash__(self) -> int:
        return hash((self.real, self.imag))

    def __neg__(self) -> Complex:
        return Complex(-self.real, -self.imag)

    def __add__(self, other: Complex) -> Complex:
        return Complex(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: Complex) -> Complex:
        return Complex(self.real - other.real, self.imag - other.imag)

    def __mul__(self, other: Complex) -> Complex:
        if product := self._by_kernel("multiply", other):
            return product
        s, a, b, c, d = self.real.type, self.real, self.imag, other.real, other.imag
        return Complex(s(a * c) - s(b * d), s(a * d) + s(b * c))

    def __truediv__(self, other: Complex) -> Complex:
        if quotient := self._by_kernel("divide", other):
            return quotient
        s, a, b, c, d = self.real.type, self.real, self.imag, other.real, other.imag
        if s(abs(c)) < s(abs(d)):
            ratio = s(c / d)
            divisor = s(s(c * ratio) + d)
            return Complex(s(s(a * ratio) + b) / divisor, s(s(b * ratio) - a) / divisor)
        ratio = s(d / c)
        divisor = s(s(d * ratio) + c)
        return Complex(s(s(b * ratio) + a) / divisor, s(b - s(a * ratio)) / divisor)

    def __pow__(self, exponent: Any) -> Complex:
        if isinstance(exponent, Complex):
            return (exponent * self.apply("log")).apply("exp")
        if power := self._by_kernel("power", self.real.type.machine.integer(exponent)):
            return power
        result = Complex(self.real.type(1), 0)
        square, bits = result / self if exponent < 0 else self, abs(int(exponent))
        while bits:
            result = result * square if bits & 1 else result
            bits >>= 1
            square = square * square if bits else square
        return result

    def __abs__(self) -> Any:
        modulus = self._by_kernel("abs")
        return modulus.real if modulus else self._modulus()

    def conjugate(self) -> Complex:
        """Compute CONJG.

        Returns
        -------
        Complex
            The number with the sign of its imaginary part changed.

        Examples
        --------
        >>> from fanfold.translated import Complex
        >>> real = fanfold.machine("ibm360").real
        >>> print(Complex(real(3), real(4)).conjugate().imag)
        -4.0
        """
        return Complex(self.real, -self.imag)

    def apply(self, name: str) -> Complex:
        """Compute a library function of the number.

        Parameters
        ----------
        name : {"sqrt", "exp", "log", "sin", "cos"}
            The function.

        Returns
        -------
        Complex
            Its value, in the same precision.

        Examples
        --------
        >>> from fanfold.translated import Complex
        >>> real = fanfold.machine("ibm360").real
        >>> print(Complex(real(-4), real(0)).apply("sqrt").imag)
        2.0
        """
        if result := self._by_kernel(name):
            return result
        s, a, b = self.real.type, self.real, self.imag
        m = s.machine
        match name:
            case "sqrt":
                return self._root()
            case "exp":
                scale = s(m.exp(a))
                return Complex(scale * s(m.cos(b)), scale * s(m.sin(b)))
            case "log":
                return Complex(m.log(self._modulus()), m.atan2(b, a))
            case "sin":
                return Complex(s(m.sin(a)) * s(m.cosh(b)), s(m.cos(a)) * s(m.sinh(b)))
        return Complex(s(m.cos(a)) * s(m.cosh(b)), -s(s(m.sin(a)) * s(m.sinh(b))))

    def _modulus(self) -> Any:
        s = self.real.type
        a, b = s(abs(self.real)), s(abs(self.imag))
        larger, smaller = (b, a) if a < b else (a, b)
        if smaller == 0:
            return larger
        ratio = s(smaller / larger)
        return s(larger * s(s.machine.sqrt(s(s(1) + s(ratio * ratio)))))

    def _root(self) -> Complex:
        s, a, b = self.real.type, self.real, self.imag
        larger = s(s.machine.sqrt(s(s(s(abs(a)) + self._modulus()) / s(2))))
        if larger == 0:
            return Complex(s(0), 0)
        smaller = s(b / s(s(2) * larger))
        if not a < 0:
            return Complex(larger, smaller)
        return Complex(-smaller, -larger) if b < 0 else Complex(smaller, larger)

    def _by_kernel(self, name: str, other: Any = None) -> Complex | None:
        """Return what the machine's own routine gives, if it has one. `other` is COMPLEX or an INTEGER exponent."""
        kind = self.real.type
        if not kind._has_complex(COMPLEX[name]):
            return None
        operands: list[Any] = [ComplexOperand(self.real, self.imag)]
        words = [self.real.word, self.imag.word]
        if isinstance(other, Complex):
            operands.append(ComplexOperand(other.real, other.imag))
            words += other.real.word, other.imag.word
        elif other is not None:
            operands.append(other)
            words.append(other._register[0])
        real, imag, faults = kind._complex(COMPLEX[name], *words)
        if faults:
            kind.machine.report(faults, name, tuple(operands))
        return Complex(kind.from_word(real), kind.from_word(imag))
