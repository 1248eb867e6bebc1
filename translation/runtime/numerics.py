"""FORTRAN's arithmetic and library on IEEE numbers, where Python's own would differ.

The library is this computer's C library, as it is for gfortran. NumPy's functions may differ from that in the last bit,
and those of `math` raise an error where it gives an infinity or a NaN. A name that ends in `f` is for float32.
"""

import ctypes
import sys
from collections.abc import Callable
from ctypes.util import find_library
from typing import Any, TypeVar, cast

import numpy as np

_Function = TypeVar("_Function", bound=Callable[..., Any])
_LIBRARY = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else find_library("m") or "libm.so.6")
# NumPy's float, with which a division by zero raises no error. To a type checker it is one more `float`.
float64 = cast("Callable[[Any], float]", np.float64)


def _jitable(function: _Function) -> _Function:
    """Let code that Numba compiles call a function, if Numba was imported before this module."""
    if "numba" in sys.modules:
        sys.modules["numba"].extending.register_jitable(function)
    return function


def _from_library(name: str, kind: Any, count: int, result: Any = None) -> Any:
    function = _LIBRARY[name]
    function.argtypes, function.restype = [kind] * count, result or kind
    return function


def _real(name: str, count: int = 1) -> tuple[Any, Any]:
    single = _from_library(f"{name}f", ctypes.c_float, count)
    return _from_library(name, ctypes.c_double, count), lambda *arguments: np.float32(single(*arguments))


exp, expf = _real("exp")
log, logf = _real("log")
log10, log10f = _real("log10")
sin, sinf = _real("sin")
cos, cosf = _real("cos")
tan, tanf = _real("tan")
asin, asinf = _real("asin")
acos, acosf = _real("acos")
atan, atanf = _real("atan")
atan2, atan2f = _real("atan2", 2)
sinh, sinhf = _real("sinh")
cosh, coshf = _real("cosh")
tanh, tanhf = _real("tanh")
erf, erff = _real("erf")
erfc, erfcf = _real("erfc")
gamma, gammaf = _real("tgamma")
log_gamma, log_gammaf = _real("lgamma")
power, powerf = _real("pow", 2)


@_jitable
def quotient(dividend: Any, divisor: Any) -> int:
    """Divide INTEGERs, truncating toward zero."""
    size = abs(int(dividend)) // abs(int(divisor))
    return size if (dividend < 0) == (divisor < 0) else -size


@_jitable
def mod(dividend: Any, divisor: Any) -> int:
    """Return the remainder of INTEGERs, which has the dividend's sign."""
    size = abs(int(dividend)) % abs(int(divisor))
    return -size if dividend < 0 else size


@_jitable
def int32(value: Any) -> int:
    """Return what a 32-bit INTEGER holds after an overflow."""
    return (int(value) + 2**31) % 2**32 - 2**31


def int64(value: Any) -> int:
    """Return what a 64-bit INTEGER holds after an overflow."""
    return (int(value) + 2**63) % 2**64 - 2**63


if "numba" in sys.modules:  # its own integers overflow in just this way
    sys.modules["numba"].extending.overload(int64)(lambda value: lambda value: value)


@_jitable
def ifix(value: Any) -> int:
    """Truncate to a 32-bit INTEGER. What is out of range gives the least one, as on the x86."""
    return int(value) if abs(value) < 2.0**31 else -(2**31)


@_jitable
def ifix8(value: Any) -> int:
    """Truncate to a 64-bit INTEGER, as `ifix` does to a shorter one."""
    return int(value) if abs(value) < 2.0**63 else -(2**63 - 1) - 1


def integer_power(base: Any, exponent: Any) -> int:
    """Raise an INTEGER to an INTEGER power, modulo 2**64."""
    if exponent < 0:
        return quotient(1, base) if exponent % 2 else abs(quotient(1, base))
    return pow(int(base), int(exponent), 2**64)


@_jitable
def powi(base: Any, exponent: Any) -> Any:
    """Raise a real number to an INTEGER power by repeated squaring, and then invert it if that is negative."""
    result, bits = base**0, abs(exponent)
    while bits:
        if bits & 1:
            result = result * base
        bits >>= 1
        base = base * base
    return np.reciprocal(result) if exponent < 0 else result


@_jitable
def powi8(base: Any, exponent: Any) -> Any:
    """Raise a real number to a 64-bit INTEGER power, for which gfortran inverts first."""
    return powi(np.reciprocal(base), -exponent) if exponent < 0 else powi(base, exponent)


@_jitable
def sign(size: Any, source: Any) -> Any:
    """Return the size of one number with the sign of another, a minus zero counting as plus."""
    return -abs(size) if source < 0 else abs(size)


@_jitable
def dim(left: Any, right: Any) -> Any:
    """Return the difference if it is positive, and otherwise zero."""
    return type(left)(0) if left <= right else left - right


@_jitable
def anint(value: Any) -> Any:
    """Round to a whole number, with halves away from zero."""
    whole = np.trunc(value)
    return whole + np.sign(value) if abs(value - whole) >= 0.5 else whole


def word_of(value: Any, dtype: Any) -> int:
    """Return the bits of a number of a NumPy type, as an int that is not negative."""
    return int.from_bytes(np.array(value).astype(dtype).tobytes(), "little")


def from_word(word: Any, dtype: Any) -> Any:
    """Return the real number of a NumPy type that is in the lowest bits of an int."""
    size = np.dtype(dtype).itemsize
    return np.frombuffer((int(word) % (1 << 8 * size)).to_bytes(size, "little"), dtype)[0]


def hollerith(text: str, dtype: Any) -> Any:
    """Return the number whose bytes are this text, filled with blanks."""
    return np.frombuffer(text.ljust(np.dtype(dtype).itemsize).encode("latin-1"), dtype)[0]


def cmplx(real: Any, imaginary: Any) -> Any:
    """Join two real numbers in a complex one of their precision."""
    number = complex(real, imaginary)
    return np.complex64(number) if isinstance(real, np.float32) else number


def cmul(left: Any, right: Any) -> Any:
    """Multiply complex numbers, rounding each product. NumPy may fuse a product with a sum."""
    a, b, c, d = left.real, left.imag, right.real, right.imag
    return cmplx(a * c - b * d, a * d + b * c)


def cdiv(left: Any, right: Any) -> Any:
    """Divide complex numbers by Smith's method, in gfortran's order."""
    a, b, c, d = left.real, left.imag, right.real, right.imag
    if abs(c) < abs(d):
        ratio = np.divide(c, d)
        divisor = c * ratio + d
        return cmplx((a * ratio + b) / divisor, (b * ratio - a) / divisor)
    ratio = np.divide(d, c)
    divisor = d * ratio + c
    return cmplx((b * ratio + a) / divisor, (b - a * ratio) / divisor)


def cpowi(base: Any, exponent: Any) -> Any:
    """Raise a complex number to an INTEGER power by repeated squaring."""
    result, bits = type(base)(1), abs(exponent)
    if exponent < 0:
        base = cdiv(result, base)
    while bits:
        if bits & 1:
            result = cmul(result, base)
        bits >>= 1
        base = cmul(base, base)
    return result


def cabs(z: Any) -> Any:
    """Return the modulus of a complex number."""
    return (_hypotf if isinstance(z, np.complex64) else _hypot)(z.real, z.imag)


_hypot, _hypotf = _real("hypot", 2)


def _complex(name: str) -> Callable[[Any], Any]:
    def function(z: Any) -> Any:
        is_single = isinstance(z, np.complex64)
        pair = _SinglePair if is_single else _DoublePair
        value = _from_library(name + "f" * is_single, pair, 1)(pair(z.real, z.imag))
        return type(z)(complex(value.real, value.imag))

    return function


class _SinglePair(ctypes.Structure):
    _fields_ = (("real", ctypes.c_float), ("imag", ctypes.c_float))


class _DoublePair(ctypes.Structure):
    _fields_ = (("real", ctypes.c_double), ("imag", ctypes.c_double))


csqrt, cexp, clog, csin, ccos = map(_complex, ("csqrt", "cexp", "clog", "csin", "ccos"))
