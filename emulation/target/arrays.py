"""Defines `Array`, a NumPy array of a machine's words, which the same kernels work on as on single numbers."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any, NoReturn

import numpy as np
from numpy.typing import DTypeLike, NDArray

from fanfold.emulation._core import Numbers
from fanfold.emulation.target import numpy_protocols
from fanfold.emulation.target.array_buffers import Cells, combine, to_words
from fanfold.emulation.target.array_operands import ArrayBase, assigned
from fanfold.emulation.target.array_operations import operate, reduce_along
from fanfold.emulation.target.conversions import NumberTypeError


def _operator(ufunc: np.ufunc, *, reflected: bool = False) -> Callable[["Array", Any], Any]:
    """Make the method of an operator, which does what its ufunc does."""

    def method(self: "Array", other: object) -> Any:
        operands = (other, self) if reflected else (self, other)
        if not numpy_protocols.overrides_ufuncs(other):
            return _wrapped_result(numpy_protocols.call(self._numbers, ufunc.__name__, operands))
        # NEP 13: a type with operators of its own, or one that opts out of ufuncs, is left to its reflected method.
        defers = type(other).__array_ufunc__ is None or hasattr(other, "__radd__")  # type: ignore[attr-defined]
        return NotImplemented if defers else ufunc(*operands)

    return method


def _assigning(ufunc: np.ufunc) -> Callable[["Array", Any], "Array"]:
    operator = _operator(ufunc)

    def method(self: "Array", other: object) -> "Array":
        result = operator(self, other)
        if result is NotImplemented:
            return NotImplemented  # type: ignore[no-any-return]
        self[...] = result
        return self

    return method


class Array(ArrayBase):
    """Holds REAL or DOUBLE PRECISION numbers of one machine. Get one from `Machine.array`.

    Operators, comparisons, library functions and the matching NumPy ufuncs work element by element, with broadcasting,
    and give exactly what they give on single numbers. A result is not yet stored: write ``m.array(a * b)``, ``a[...] =
    b`` or ``a += b`` where the FORTRAN assigns.

    Indexing works as in NumPy, and ``@`` sums as a FORTRAN loop would. `numpy.asarray` gives the nearest floats. A
    NumPy function that would compute in your computer's arithmetic raises TypeError.

    Examples
    --------
    >>> a = fanfold.machine("ibm360").array([[1, 2], [3, 4]])
    >>> a[0] @ a
    ibm360.array([7.0, 10.0])
    """

    __slots__ = ()

    @property
    def shape(self) -> tuple[int, ...]:
        """The length of each axis."""
        return self._cells.data.shape

    @property
    def ndim(self) -> int:
        """The number of axes."""
        return self._cells.data.ndim

    @property
    def size(self) -> int:
        """The number of elements."""
        return self._cells.data.size

    @property
    def words(self) -> NDArray[Any]:
        """The stored words, as a NumPy array of unsigned integers, or of Python ints if a word is over 64 bits."""
        return to_words(self._cells.stored(self.type).data)

    @property
    def T(self) -> "Array":
        """A view with the axes in reverse order."""
        return Array(self._cells.moved(self._cells.data.T))

    def reshape(self, *shape: Any, order: Any = "C") -> "Array":
        """Return the same elements in another shape, as NumPy's method does.

        Parameters
        ----------
        *shape : int or tuple of int
            The length of each axis. One of them may be -1, for whatever is left.
        order : {"C", "F"}, default "C"
            Whether the last index varies fastest, or the first as in FORTRAN.

        Returns
        -------
        Array
            A view if that is possible, and otherwise a copy.

        Raises
        ------
        ValueError
            If the shape has another number of elements.

        Examples
        --------
        >>> a = fanfold.machine("ibm360").array([[1, 2], [3, 4]])
        >>> a.reshape(4, order="F")
        ibm360.array([1.0, 3.0, 2.0, 4.0])
        """
        return Array(self._cells.moved(self._cells.data.reshape(*shape, order=order)))

    def copy(self) -> "Array":
        """Copy the array.

        Returns
        -------
        Array
            An array with the same bits, which shares no storage with this one.

        Examples
        --------
        >>> a = fanfold.machine("ibm360").array([[1, 2], [3, 4]])
        >>> b = a.copy()
        >>> b[0, 0] = 9
        >>> a[0, 0]
        ibm360.real('1.0')
        """
        return Array(self._cells._replace(data=self._cells.data.copy(), is_copy=True))

    __copy__ = copy

    def __reduce__(self) -> tuple[Callable[[Cells], "Array"], tuple[Cells]]:
        return Array, (self._cells._replace(is_copy=True),)

    def tolist(self) -> Any:
        """Convert the array to nested lists.

        Returns
        -------
        list
            The elements, which are still the machine's numbers.

        Examples
        --------
        >>> a = fanfold.machine("ibm360").array([[1, 2], [3, 4]])
        >>> a[0].tolist()
        [ibm360.real('1.0'), ibm360.real('2.0')]
        """
        return [item.tolist() if isinstance(item, Array) else item for item in self] if self.ndim else self[()]

    def sum(self, axis: int | None = None) -> Any:
        """Add up the elements as the loop ``S = S + A(I)`` does, starting from 0 and storing each partial sum.

        Parameters
        ----------
        axis : int, optional
            The axis to sum along. By default all the elements are summed, one row after another.

        Returns
        -------
        Real or Array
            The sum, or an array of sums.

        Raises
        ------
        ValueError
            If there is no such axis.

        Examples
        --------
        >>> a = fanfold.machine("ibm360").array([[1, 2], [3, 4]])
        >>> a.sum(), a.sum(axis=0)
        (ibm360.real('10.0'), ibm360.array([4.0, 6.0]))
        """
        return wrapped(reduce_along("add", self._cells, axis))

    def prod(self, axis: int | None = None) -> Any:
        """Multiply the elements as the loop ``P = P * A(I)`` does, starting from 1 and storing each partial product.

        Parameters
        ----------
        axis : int, optional
            The axis to multiply along. By default all the elements are multiplied, one row after another.

        Returns
        -------
        Real or Array
            The product, or an array of products.

        Raises
        ------
        ValueError
            If there is no such axis.

        Examples
        --------
        >>> a = fanfold.machine("ibm360").array([[1, 2], [3, 4]])
        >>> a.prod()
        ibm360.real('24.0')
        """
        return wrapped(reduce_along("multiply", self._cells, axis))

    def __len__(self) -> int:
        return len(self._cells.data)

    def __iter__(self) -> Iterator[Any]:
        return (self[index] for index in range(len(self)))

    def __contains__(self, value: object) -> bool:
        return bool(np.any(self == value))

    def __getitem__(self, index: Any) -> Any:
        return wrapped(self._cells.moved(self._cells.data[index]))

    def __setitem__(self, index: Any, values: object) -> None:
        """Assign to elements. The whole array is first stored in place, so that its views still share it."""
        kind, cells = self.type, self._cells
        new = assigned(values, kind)
        if cells.computed and kind.wide_register:
            cells.data[...] = combine(kind.name, [cells], cells.data.dtype).data
        self._cells = cells._replace(computed=False)
        if new.data.dtype != cells.data.dtype:
            new = combine(kind.name, [new], cells.data.dtype)
        cells.data[index] = new.data

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        """Return the nearest host doubles."""
        if copy is False:
            raise ValueError("a machine's numbers become the host's only in a copy")
        values = np.array([float(number) for number in self._cells.numbers()], np.float64 if dtype is None else dtype)
        return values.reshape(self.shape)

    def __repr__(self) -> str:
        cells, kind = self._cells, self.type
        text = np.array2string(
            np.arange(self.size).reshape(self.shape),
            separator=", ",
            formatter={"int": lambda place: str(cells.number_at(int(place)))},
        )
        return f"{kind.machine}.array({text}{'' if kind.name == 'real' else f', {kind!r}'})"

    __add__, __radd__ = _operator(np.add), _operator(np.add, reflected=True)
    __sub__, __rsub__ = _operator(np.subtract), _operator(np.subtract, reflected=True)
    __mul__, __rmul__ = _operator(np.multiply), _operator(np.multiply, reflected=True)
    __truediv__, __rtruediv__ = _operator(np.divide), _operator(np.divide, reflected=True)
    __pow__, __rpow__ = _operator(np.power), _operator(np.power, reflected=True)
    __mod__, __rmod__ = _operator(np.fmod), _operator(np.fmod, reflected=True)
    __matmul__, __rmatmul__ = _operator(np.matmul), _operator(np.matmul, reflected=True)
    __iadd__, __isub__, __imul__ = _assigning(np.add), _assigning(np.subtract), _assigning(np.multiply)
    __itruediv__, __ipow__, __imod__ = _assigning(np.divide), _assigning(np.power), _assigning(np.fmod)
    __lt__, __le__, __eq__ = _operator(np.less), _operator(np.less_equal), _operator(np.equal)
    __gt__, __ge__, __ne__ = _operator(np.greater), _operator(np.greater_equal), _operator(np.not_equal)

    def __neg__(self) -> "Array":
        return Array(combine("negate", [self._cells]))

    def __pos__(self) -> "Array":
        return Array(self._cells.moved(self._cells.data.copy()))

    def __abs__(self) -> "Array":
        return Array(combine("abs", [self._cells]))

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: object, **keywords: Any) -> Any:
        return apply_ufunc(ufunc, method, inputs, keywords)

    def __array_function__(
        self, function: Any, types: Collection[Any], arguments: tuple[Any, ...], keywords: dict[str, Any]
    ) -> Any:
        return _wrapped_result(numpy_protocols.function_result(self, function, types, arguments, keywords))

    def __getattr__(self, name: str) -> NoReturn:
        """Refuse `numpy.ma`, which asks for `_data` before it converts an operand and computes on the host."""
        if name == "_data":
            raise NumberTypeError(
                "a masked array would not compute in the machine's arithmetic; convert it with m.array first"
            )
        raise AttributeError(f"a machine's array has no attribute {name!r}", name=name, obj=self)


def wrapped(cells: Cells) -> Any:
    """Return an array, or a single number if the cells have no dimensions."""
    return Array(cells) if cells.data.ndim else cells.number_at(0)


def _wrapped_result(result: object) -> Any:
    return wrapped(result) if isinstance(result, Cells) else result


def apply_operation(numbers: Numbers, name: str, operands: Sequence[object]) -> Any:
    """Apply an operation of the kernels to any mixture of arrays and numbers, or return NotImplemented."""
    return _wrapped_result(operate(numbers, name, operands))


def apply_ufunc(ufunc: np.ufunc, method: str, inputs: Sequence[object], keywords: Mapping[str, Any]) -> Any:
    """Answer `__array_ufunc__`, for arrays and single numbers alike."""
    return _wrapped_result(numpy_protocols.ufunc_result(ufunc, method, inputs, keywords))
