"""Defines `Machine`, which offers one computer's numbers, library and text, and collects its faults."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, Protocol, overload

from fanfold.emulation._core import Numbers
from fanfold.emulation.target.conversions import Conversions, NumberTypeError
from fanfold.emulation.target.faults import FaultLog
from fanfold.emulation.target.scalars import BINARY, UNARY, Integer, IntegerType, Real, RealLike, RealType
from fanfold.emulation.target.spec import MachineSpec
from fanfold.support.errors import InputError

if TYPE_CHECKING:
    from fanfold.emulation.target.arrays import Array
    from fanfold.language.ast import Card

_log: ContextVar[FaultLog | None] = ContextVar("fault log", default=None)


class _Function(Protocol):
    @overload
    def __call__(self, x: RealLike, /) -> Real: ...
    @overload
    def __call__(self, x: "Array", /) -> "Array": ...


_FUNCTION_DOCSTRING = """Compute {meaning}, as the machine's library does.

Parameters
----------
x : number or Array
    The argument. A float is taken as a REAL constant.

Returns
-------
Real or Array
    The result, in the precision of the argument.

Raises
------
fanfold.Error
    If the argument is not a number, or belongs to another machine, or the machine would have stopped.

Examples
--------
>>> m = fanfold.machine("ibm360")
>>> m.format(m.{name}({argument}), "F7.4")
'{result:7.4f}'
"""


def _function(name: str, meaning: str, argument: float, result: float) -> _Function:
    """Make the method for a library function. The last three arguments go into its docstring."""
    code = UNARY[name]

    def function(self: "Machine", x: object, /) -> Any:
        result = self.numbers.apply(code, x)
        return self._on_arrays(name, x) if result is NotImplemented else result

    function.__name__ = name
    function.__doc__ = _FUNCTION_DOCSTRING.format(name=name, meaning=meaning, argument=argument, result=result)
    return function  # type: ignore[return-value]  # binding takes `self`


class Machine(Conversions):
    """Emulates one computer with its FORTRAN compiler and library. Get one from `fanfold.machine`.

    Its numbers compute with the same code as the emulator. To port a statement, write its expression with Python's
    operators, and call `real`, `double` or `integer` wherever the FORTRAN assigns.

    After an arithmetic fault, such as a bad argument of a library function, the result is the value that the machine
    put in its place. `watch` lists such faults. One that would have stopped the run raises `fanfold.Error`.

    Attributes
    ----------
    name, title : str
        The machine's name and its description.
    verified, modelled : str
        Which parts of its arithmetic were checked against something outside fanfold, and which are models.
    real, double : RealType
        Its types REAL and DOUBLE PRECISION. Calling one is an assignment to a variable of that type.
    integer : IntegerType
        Its type INTEGER, which is called in the same way.

    Examples
    --------
    >>> m = fanfold.machine("ibm360")
    >>> x = m.real("0.1")
    >>> m.format(m.real(x * x + 2.718 / x), "E14.7")
    ' 0.2718999E 02'
    """

    def __init__(self, spec: MachineSpec, find: Callable[[str], "Machine"]) -> None:
        """Build the machine of a specification. `find` is the registry's look-up by name."""
        self._find = find
        self.spec = spec
        self.name = spec.name
        self.title = spec.title
        self.arithmetic_name = spec.arithmetic.name
        self.verified = spec.arithmetic.verified
        self.modelled = spec.arithmetic.modelled
        self.fields = spec.arithmetic.fields
        self.characters = spec.characters
        self.storage = storage = spec.storage
        self.rules = spec.rules
        if spec.arithmetic.is_host:  # it comes with gfortran's treatment of the sign of a zero
            self.rules = spec.rules._replace(
                negates_first_factor=False, defers_negation=False, sign_sees_minus_zero=True
            )
        self.devices = spec.devices
        real_bits, double_bits = storage.word_bits * storage.real_words, storage.word_bits * storage.double_words
        self.numbers = Numbers(self, spec.arithmetic.kernels, spec.integers, real_bits, double_bits)
        self.integer = self.numbers.integer
        self.real = self.numbers.real
        self.double = self.numbers.double

    def __str__(self) -> str:
        return self.name if self.arithmetic_name == self.name else f"{self.name}+{self.arithmetic_name}"

    def __repr__(self) -> str:
        return f"fanfold.machine({str(self)!r})"

    def __reduce__(self) -> tuple[Callable[[str], "Machine"], tuple[str]]:
        return self._find, (str(self),)

    def with_arithmetic(self, other: "Machine") -> "Machine":
        """Return this machine with another's REAL and DOUBLE PRECISION, library and number conversion."""
        return self._find(f"{self.name}+{other.arithmetic_name}")

    sqrt = _function("sqrt", "SQRT, the square root", 2.0, 1.4142)
    exp = _function("exp", "EXP, the exponential", 1.0, 2.7183)
    log = _function("log", "ALOG, the natural logarithm", 2.0, 0.6931)
    log10 = _function("log10", "ALOG10, the common logarithm", 2.0, 0.301)
    sin = _function("sin", "SIN, the sine of an angle in radians", 1.0, 0.8415)
    cos = _function("cos", "COS, the cosine of an angle in radians", 1.0, 0.5403)
    tan = _function("tan", "TAN, the tangent of an angle in radians", 1.0, 1.5574)
    asin = _function("asin", "ASIN, the arc sine in radians", 0.5, 0.5236)
    acos = _function("acos", "ACOS, the arc cosine in radians", 0.5, 1.0472)
    atan = _function("atan", "ATAN, the arc tangent in radians", 1.0, 0.7854)
    sinh = _function("sinh", "SINH, the hyperbolic sine", 1.0, 1.1752)
    cosh = _function("cosh", "COSH, the hyperbolic cosine", 1.0, 1.5431)
    tanh = _function("tanh", "TANH, the hyperbolic tangent", 1.0, 0.7616)
    erf = _function("erf", "ERF, the error function", 1.0, 0.8427)
    erfc = _function("erfc", "ERFC, the complementary error function", 1.0, 0.1573)
    gamma = _function("gamma", "GAMMA, the gamma function", 0.5, 1.7725)
    log_gamma = _function("log_gamma", "ALGAMA, the logarithm of the gamma function", 0.5, 0.5724)
    aint = _function("aint", "AINT, which truncates toward zero", -2.5, -2.0)

    def atan2(self, y: RealLike, x: RealLike, /) -> Real:
        """Compute ATAN2, the angle of the point (x, y), as the machine's library does.

        Parameters
        ----------
        y, x : number or Array
            The coordinates, with y first.

        Returns
        -------
        Real or Array
            The angle in radians, from -pi to pi.

        Raises
        ------
        fanfold.Error
            If an argument is not a number, or belongs to another machine, or the machine would have stopped.

        Examples
        --------
        >>> m = fanfold.machine("ibm360")
        >>> m.format(m.atan2(1.0, -1.0), "F7.4")
        ' 2.3562'
        """
        return self._binary("atan2", y, x)

    def mod(self, a: RealLike, b: RealLike, /) -> Real:
        """Compute MOD, AMOD or DMOD, according to the types of the arguments.

        Parameters
        ----------
        a, b : number or Array
            The dividend and the divisor.

        Returns
        -------
        number or Array
            The remainder, which has the sign of `a`.

        Raises
        ------
        fanfold.Error
            If an argument is not a number, or belongs to another machine, or the machine would have stopped.

        Examples
        --------
        >>> m = fanfold.machine("ibm360")
        >>> m.mod(-7.0, 2.0)
        ibm360.real('-1.0')
        """
        return self._binary("mod", a, b)

    def power_constant(self, x: RealLike, exponent: int, /) -> Real:
        """Compute a power such as ``X**6``, whose exponent is a constant in the source.

        Some compilers multiplied such a power out in line, which can round differently. The operator ``**`` is
        ``X**N``.

        Parameters
        ----------
        x : number or Array
            The base.
        exponent : int
            The constant.

        Returns
        -------
        Real or Array
            The power.

        Raises
        ------
        fanfold.Error
            If an argument is not a number, or belongs to another machine, or the machine would have stopped.

        Examples
        --------
        >>> m = fanfold.machine("ibm360")
        >>> m.power_constant(m.real(2), 6)
        ibm360.real('64.0')
        """
        return self._binary("power_constant", x, exponent)

    def _binary(self, name: str, left: object, right: object) -> Real:
        result: Real = self.numbers.apply(BINARY[name], left, right)
        return self._on_arrays(name, left, right) if result is NotImplemented else result

    def _on_arrays(self, name: str, *operands: object) -> Any:
        from fanfold.emulation.target.arrays import apply_operation

        result = apply_operation(self.numbers, name, operands)
        if result is NotImplemented:
            kinds = " and ".join(type(operand).__name__ for operand in operands)
            raise NumberTypeError(f"{name} takes numbers or arrays, not {kinds}")
        return result

    def _ufunc(self, arguments: tuple[Any, ...], keywords: dict[str, Any] | None) -> Any:
        """Answer `__array_ufunc__` for a single number. NumPy is imported only when arrays are used."""
        from fanfold.emulation.target.arrays import apply_ufunc

        ufunc, method, *inputs = arguments
        return apply_ufunc(ufunc, method, inputs, keywords or {})

    def array(self, values: object, kind: RealType | None = None) -> "Array":
        """Make an array of the machine's numbers. Each element is stored, as by an assignment.

        Parameters
        ----------
        values : array_like
            Nested sequences of numbers, a NumPy array, or an `Array`.
        kind : RealType, optional
            The machine's `real`, which is the default, or its `double`.

        Returns
        -------
        Array
            A new array of the same shape.

        Raises
        ------
        fanfold.Error
            If a value is not a number, or `kind` is not one of those types.

        Examples
        --------
        >>> m = fanfold.machine("ibm360")
        >>> m.array([1, 2.5]) * 2
        ibm360.array([2.0, 5.0])
        """
        from fanfold.emulation.target.array_operands import assigned
        from fanfold.emulation.target.arrays import Array

        if kind not in (None, self.real, self.double):
            raise NumberTypeError(f"an array of {self} holds {self.real!r} or {self.double!r}, not {kind!r}")
        return Array(assigned(values, kind or self.real))

    def format(self, number: RealLike, descriptor: str) -> str:
        """Return the field that the machine prints for a number.

        Parameters
        ----------
        number : number
            The value. It is first assigned to the type that the descriptor prints.
        descriptor : str
            One I, F, E, D or G descriptor of a FORMAT, such as "F8.3" or "1PE14.7".

        Returns
        -------
        str
            The whole field, with its blanks.

        Raises
        ------
        fanfold.Error
            If `descriptor` is not of that kind, or `number` is not a number.

        Examples
        --------
        >>> m = fanfold.machine("ibm360")
        >>> m.format(1234.5, "E12.4")
        '  0.1235E 04'
        """
        from fanfold.language.format_spec import parse_descriptor

        field = parse_descriptor(str(descriptor))
        if field.code not in "IFEDG":
            raise InputError(f"{descriptor} is not an I, F, E, D or G descriptor")
        is_double = isinstance(number, Real) and number.type.name == "double"
        item = self.integer(number) if field.code == "I" else (self.double if is_double else self.real)(number)
        return self.fields.write(field.code, field.width, field.decimals, field.scale, item)

    def characters_in(self, kind: RealType | IntegerType) -> int:
        storage = self.storage
        words = {"integer": storage.integer_words, "real": storage.real_words, "double": storage.double_words}
        return words[kind.name] * (storage.word_bits // self.characters.bits)

    @overload
    def text(self, text: str, kind: RealType) -> Real: ...
    @overload
    def text(self, text: str, kind: IntegerType) -> Integer: ...
    def text(self, text: str, kind: RealType | IntegerType) -> Real | Integer:
        """Put Hollerith text into a number, as a DATA statement does.

        Parameters
        ----------
        text : str
            The characters. They are cut, or filled with blanks, to fit the word.
        kind : RealType or IntegerType
            The machine's `real`, `double` or `integer`.

        Returns
        -------
        Real or Integer
            The number whose word holds the text in the machine's character code.

        Raises
        ------
        fanfold.Error
            If `text` is not a str, or `kind` is not one of those types.

        Examples
        --------
        >>> m = fanfold.machine("ibm360")
        >>> hex(m.text("AB", m.real).word)
        '0xc1c24040'
        """
        if not isinstance(text, str) or kind not in (self.real, self.double, self.integer):
            raise NumberTypeError(f"text takes a str and one of the types of {self}, not {text!r} and {kind!r}")
        return kind.from_word(self.characters.encode(text, self.characters_in(kind)))

    def text_of(self, number: Real | Integer) -> str:
        """Read a number's word as Hollerith text.

        Parameters
        ----------
        number : Real or Integer
            A number of this machine.

        Returns
        -------
        str
            All the characters in its word.

        Raises
        ------
        fanfold.Error
            If `number` is not of this machine.

        Examples
        --------
        >>> m = fanfold.machine("ibm360")
        >>> m.text_of(m.text("AB", m.integer))
        'AB  '
        """
        if not isinstance(number, Real | Integer) or number.type.machine is not self:
            raise NumberTypeError(f"text_of takes a number of {self}, not {number!r}")
        return self.characters.decode(number.word, self.characters_in(number.type))

    @contextmanager
    def watch(self, where: Callable[[], str] = str, *, stops: bool = True) -> Iterator[FaultLog]:
        """List the arithmetic faults that happen within a ``with`` block.

        Parameters
        ----------
        where : callable, optional
            A function without arguments that is called at each fault. Its text becomes the fault's `where`.
        stops : bool, default True
            Whether a fault that would have stopped the run raises `fanfold.Error`. If not, it is only listed.

        Yields
        ------
        object
            A log, whose attribute `faults` is a list of `Fault`.

        Examples
        --------
        >>> m = fanfold.machine("ibm360")
        >>> with m.watch() as log:
        ...     quotient = m.real(3) / 0
        >>> [fault.kind for fault in log.faults]
        ['division by zero']
        """
        log = FaultLog(self.spec.arithmetic.faults, where, stops)
        if _log.get() is None:
            self.numbers.reseed()
        token = _log.set(log)
        try:
            yield log
        finally:
            _log.reset(token)

    def _obey(self, controls: "Sequence[Card]") -> None:
        """Let a job's control cards choose which of its faults are fatal."""
        if controls and (log := _log.get()):
            log.fatal = self.spec.arithmetic.faults.fatal_under(controls)

    def report(self, bits: int, operation: str, operands: tuple[object, ...], where: str = "", times: int = 1) -> None:
        """Take a kernel's fault bits, and abort the job if they end it. Outside `watch` the rest are forgotten."""
        rules, log = self.spec.arithmetic.faults, _log.get()
        if log or rules.fatal:
            log = log or FaultLog(rules)
            for error in rules.errors(self.numbers, bits, operation, operands):
                log.record(error, operation, operands, where, times)

    # Last, because from here on the name hides Python's own in this class.
    def float(self, i: Integer | int, /) -> Real:
        """Compute FLOAT(I).

        Parameters
        ----------
        i : Integer or int
            The INTEGER.

        Returns
        -------
        Real
            A REAL that is not yet stored, and so may have more bits than a word holds.

        Raises
        ------
        fanfold.Error
            If an argument is not a number, or belongs to another machine, or the machine would have stopped.

        Examples
        --------
        >>> m = fanfold.machine("ibm360")
        >>> m.float(7) / 2
        ibm360.real('3.5')
        """
        result: Real = self.numbers.apply(UNARY["float"], i)
        return self._on_arrays("float", i) if result is NotImplemented else result
