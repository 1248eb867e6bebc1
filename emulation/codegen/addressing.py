"""Code that reaches variables and array elements."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fanfold.emulation.codegen.arithmetic import Operand, Operations
from fanfold.emulation.codegen.assembler import Label
from fanfold.emulation.runtime.executable import AccessInfo, Extent, Location, Request, Subscript, pointer_bits
from fanfold.emulation.target.representation import Form
from fanfold.language.ast import Role, Symbol
from fanfold.language.ir.nodes import Generated
from fanfold.language.types import PART_OF, Type

_LARGEST_NUMBER = 2**31 - 16  # that an instruction can hold, with room to reach an imaginary part


class Access(NamedTuple):
    """A variable or an element: `direct` is its cell if it can be an operand as it stands.

    `cell` is its first cell of storage, if that is known to be within its block.

    `operands` are those of an access instruction from the array's pointer to `j_stride`, and `rank` says how many of
    `i` and `j` it uses.
    """

    form: Form
    info: AccessInfo
    direct: int | None = None
    rank: int = 0
    operands: tuple[int, ...] = ()
    cell: int | None = None

    def moved(self, distance: int) -> Access:
        """Return the access to the storage that is this far on."""
        pointer, offset, *others = self.operands
        return self._replace(operands=(pointer, offset + distance, *others))


class _Term(NamedTuple):
    """(cell + shift) * stride, where the stride is a number or is in a register."""

    cell: int
    shift: int
    stride: Operand


class Variables:
    """Emits loads and stores. With `diagnose`, each is checked against the declared bounds and for unset storage."""

    def __init__(self, operations: Operations, locations: Mapping[Symbol, Location], diagnose: bool) -> None:
        self.operations = operations
        self._assembler = operations.assembler
        self._target = operations.target
        self._locations = locations
        self.diagnose = diagnose
        self._known_products: dict[tuple[Symbol, int], list[Operand]] = {}
        self._lower_bounds: dict[tuple[Symbol, int], int] = {}
        self._zero = operations.integer(0).cell
        self._fixed_pointers: dict[int, tuple[int, Extent]] = {}  # the cell and the block, by their registers
        self._known: Mapping[Symbol, Location] = {}
        self._loads_known = False

    def assume(self, known: Mapping[Symbol, Location], has_function_calls: bool) -> None:
        """Take these dummy arguments to be at fixed addresses, in place of any that were assumed before.

        A FUNCTION may change one in the midst of an expression, so its value must then be loaded in its turn.
        """
        self._known, self._loads_known = known, has_function_calls

    def fixed_location(self, access: Access) -> Location | None:
        """Return where an access leads, if that is known when compiling, and is a whole cell within its block."""
        array = self._fixed_pointers.get(access.operands[0]) if access.operands and access.rank == 0 else None
        if array is None or access.form.shape.bytes:
            return None
        cell, extent = array[0] + access.operands[1], array[1]
        return Location(0, extent, cell << self._target.byte_shift) if 0 <= cell - extent.first < extent.cells else None

    def _fixed_pointer(self, cell: int, low: int, span: int, byte: int = 0) -> int:
        register = self._assembler.constant(pointer_bits(cell, low, span, byte))
        if not byte:
            self._fixed_pointers[register] = cell, Extent(low, span)
        return register

    def locate(self, symbol: Symbol, subscripts: Sequence[Subscript] = (), in_order: bool = False) -> Access:
        """Say how to reach a variable. With `in_order`, one subscript counts along the array from 1."""
        location, form = self._known.get(symbol) or self._locations[symbol], self._target.form_of(symbol)
        info = AccessInfo(symbol, tuple(subscripts), symbol in self._known)
        if location.extent is None and symbol.role is not Role.DUMMY:
            return Access(form, info, location.register)
        if symbol.lower_bounds and not in_order:
            subscripts = self._from_one(symbol, subscripts)
        offset, terms = self._terms(subscripts, self._products(symbol, form.step))
        if location.extent is None:
            return self._indexed(Access(form, info), location.register, offset, terms)
        if self.diagnose and len(subscripts) == len(symbol.dimensions):
            self._check_bounds(info, subscripts)
        cell, (low, span) = location.address >> self._target.byte_shift, location.extent
        is_known = form.parts == 1 and form.kind != "PART" and not terms and 0 <= cell + offset - low < span
        known = cell + offset if is_known else None
        is_operand = form.kind == "WORD" and not form.needs_decoding
        direct = known if is_operand and not (self._loads_known and info.is_in_clone) else None
        if self.diagnose and not form.shape.bytes:
            low, span = cell - form.anchor, symbol.size * form.step
        byte = location.address - (cell << self._target.byte_shift)
        pointer = self._fixed_pointer(cell, low, span, byte)
        return self._indexed(Access(form, info, direct, cell=known), pointer, offset, terms)

    def _from_one(self, symbol: Symbol, subscripts: Sequence[Subscript]) -> list[Subscript]:
        """Return the subscripts as they would be if every lower bound were 1."""
        shifted = []
        for dimension, ((cell, constant), low) in enumerate(zip(subscripts, symbol.lower_bounds, strict=False)):
            if not isinstance(low, int):
                bound, minus_one = self._lower_bound(symbol, dimension), self.operations.integer(-1).cell
                cell, low = self._assembler.compute("INDEX", self._zero if cell is None else cell, bound, minus_one), 0
            shifted.append(Subscript(cell, constant + 1 - low))
        return shifted

    def _lower_bound(self, symbol: Symbol, dimension: int) -> int:
        if (symbol, dimension) not in self._lower_bounds:
            self._lower_bounds[symbol, dimension] = self._assembler.register()
        return self._lower_bounds[symbol, dimension]

    def elements_before(self, symbol: Symbol, subscripts: Sequence[Subscript], in_order: bool) -> int:
        """Return a cell that holds how many of an array's elements come before one."""
        counted = self._from_one(symbol, subscripts) if symbol.lower_bounds and not in_order else subscripts
        offset, terms = self._terms(counted, self._products(symbol, 1))
        cell = self.operations.integer(offset).cell
        for term in terms:
            cell = self._assembler.compute("INDEX", cell, self._sum(term.cell, term.shift), term.stride.cell)
        return cell

    @property
    def longest_text(self) -> int:
        """The length of the program's longest CHARACTER variable."""
        return max((symbol.length for symbol in self._locations if symbol.type is Type.CHARACTER), default=0)

    def is_given_by_caller(self, symbol: Symbol) -> bool:
        """Say whether a CHARACTER variable is a dummy or a FUNCTION's value, whose storage is the caller's."""
        return self._locations[symbol].extent is None

    def descriptor(self, symbol: Symbol) -> int:
        """Return the register that describes a CHARACTER variable, or the first element of an array."""
        location = self._locations[symbol]
        if location.extent is None:
            return location.register
        cell, byte = divmod(location.address, 1 << self._target.byte_shift)
        return self._assembler.constant(pointer_bits(cell, *location.extent, byte, symbol.length))

    def register(self, dummy: Symbol) -> int:
        """Return the register that points to a dummy's argument."""
        return self._locations[dummy].register

    def through(self, pointer: int, form: Form) -> Access:
        """Say how to reach the element that a register points to."""
        return self._indexed(Access(form, AccessInfo(None)), pointer, 0, [])

    def at(self, extent: Extent, form: Form) -> Access:
        """Say how to reach the first element of storage that the compiler reserved for itself."""
        low, span = extent
        access = self.through(self._fixed_pointer(low + form.anchor, low, span), form)
        return access._replace(cell=low + form.anchor) if form.parts == 1 and form.kind != "PART" else access

    def distance(self, symbol: Symbol, slopes: Sequence[int]) -> int:
        """Return a cell that holds how far an element moves when its subscripts move so."""
        terms = list(zip(slopes, self._products(symbol, self._target.form_of(symbol).step), strict=False))
        cell = self.operations.integer(sum(slope * (stride.constant or 0) for slope, stride in terms)).cell
        for slope, stride in terms:
            if slope and stride.constant is None:
                cell = self._assembler.compute("INDEX", cell, self.operations.integer(slope).cell, stride.cell)
        return cell

    def length(self, symbol: Symbol) -> Operand:
        """Return the number of an array's elements."""
        return self._products(symbol, 1)[-1]

    def adjust(self, symbol: Symbol, extents: Sequence[Operand], lower_bounds: Sequence[Operand]) -> None:
        """Work out an adjustable array's strides and length, on entry, and keep its lower bounds."""
        for dimension, bound in enumerate(lower_bounds):
            self._assembler.emit("MOVE", self._lower_bound(symbol, dimension), bound.cell)
        for first in {1, self._target.form_of(symbol).step}:
            products = self._products(symbol, first)
            for product, extent, following in zip(products, extents, products[1:], strict=False):
                if following.constant is None:
                    self._assembler.emit("INDEX", following.cell, self._zero, product.cell, extent.cell)

    def _products(self, symbol: Symbol, first: int) -> list[Operand]:
        """List `first`, then its product with each extent in turn. From an element's size, these are the strides."""
        if (symbol, first) not in self._known_products:
            products = self._known_products[symbol, first] = [self.operations.integer(first)]
            for extent in symbol.dimensions:
                known = products[-1].constant
                if known is not None and isinstance(extent, int):
                    products.append(self.operations.integer(known * extent))
                else:
                    products.append(Operand(Type.INTEGER, self._assembler.register()))
        return self._known_products[symbol, first]

    def load(self, access: Access, may_be_unset: bool = False) -> Operand:
        """Emit the load of a value."""
        if self.diagnose and access.operands and not may_be_unset:
            self._check_set(access)
        return self._load_value(access)

    def _load_value(self, access: Access) -> Operand:
        type = access.form.type
        if access.direct is not None:
            return Operand(type, access.direct)
        if type in PART_OF:
            return Operand(type, self._load(access), imaginary=self._load(access.moved(access.form.step // 2)))
        cell = self._load(access)
        if access.form.needs_decoding:
            cell = self._assembler.compute("FROM_WORD", cell)
        return Operand(type, cell)

    def store(self, access: Access, value: Operand) -> None:
        """Emit the store of a value that has the right type and precision, and that is not used again."""
        self._store_value(access, value)
        if self.diagnose and access.operands:
            self._mark(access)

    def copy_argument(self, target: Symbol, source: Symbol) -> bool:
        """Emit the copying of a dummy in or back, if these are such a pair, so that what was never set stays so."""
        if not any(isinstance(a, Generated) and a.original is b for a, b in ((target, source), (source, target))):
            return False
        into, out_of, is_set, done = self.locate(target), self.locate(source), Label(), Label()
        self._store_value(into, self._load_value(out_of))
        self._assembler.emit("JUMP_MARKED", self.pointer_to(out_of, self._assembler.temporary()), is_set)
        self._assembler.emit("JUMP", done)
        self._assembler.bind(is_set)
        self._mark(into)
        self._assembler.bind(done)
        return True

    def _store_value(self, access: Access, value: Operand) -> None:
        if access.direct is not None:
            self._assembler.move(access.direct, value.cell)
        elif access.form.needs_decoding:
            self._store(self.operations.word_of(value), access)
        else:
            self._store(value.cell, access)
        if value.type in PART_OF:
            self._store(value.imaginary, access.moved(access.form.step // 2))

    def _mark(self, access: Access) -> None:
        pointer = self._assembler.temporary()
        self.point(pointer, access.moved(-access.form.anchor))
        self._assembler.emit("MARK", pointer, 1 if access.form.shape.bytes else access.form.step)

    def point(self, register: int, access: Access) -> None:
        """Emit the code that makes a register point to an element."""
        if (pointer := self.pointer_to(access, register)) != register:
            self._assembler.emit("MOVE", register, pointer)

    def pointer_to(self, access: Access, spare: int) -> int:
        """Return a register that points to an element: the array's own, or the spare one."""
        pointer, offset = access.operands[:2]
        if access.rank == 0 and offset == 0:
            return pointer
        name = "POINT_PART" if access.form.shape.bytes else f"POINT_{access.rank}"
        self._assembler.emit(name, spare, *access.operands, 0, 0)
        return spare

    def _load(self, access: Access) -> int:
        name, operands = self._instruction("LOAD", access)
        return self._assembler.compute(name, *operands, note=access.info)

    def _store(self, cell: int, access: Access) -> None:
        if access.cell is not None and access.form.kind == "WORD":
            self._assembler.move(access.cell, cell)
        else:
            name, operands = self._instruction("STORE", access)
            self._assembler.emit(name, cell, *operands, note=access.info)

    def _instruction(self, verb: str, access: Access) -> tuple[str, tuple[int, ...]]:
        """Return the name of the instruction for an access, and its operands after the value."""
        kind, shape = access.form.kind, access.form.shape
        if kind == "PART":
            return f"{verb}_PART", (*access.operands, shape.bytes, 0)
        if access.cell is not None:
            name = "MOVE" if kind == "WORD" else f"{'FETCH' if verb == 'LOAD' else 'PUT'}_{kind}"
            return name, (access.cell, shape.pieces, shape.lead) if kind == "WIDE" else (access.cell,)
        pointer, offset, i, stride = access.operands[:4]
        if access.rank == stride == 1 and kind != "WIDE" and (array := self._fixed_pointers.get(pointer)):
            cell, (low, span) = array
            return f"{verb}_{kind}_FIXED", (pointer, offset, i, stride, low, cell + offset - low, span)
        return f"{verb}_{kind}_{access.rank}", (*access.operands, shape.pieces, shape.lead)

    def _terms(self, subscripts: Sequence[Subscript], strides: Sequence[Operand]) -> tuple[int, list[_Term]]:
        offset, terms = 0, []
        for (cell, constant), stride in zip(subscripts, strides, strict=False):
            if stride.constant is not None and abs(stride.constant * (constant - 1)) < _LARGEST_NUMBER // 8:
                offset += stride.constant * (constant - 1)
                constant = 1
            if abs(constant) > _LARGEST_NUMBER:
                cell, constant = self._sum(self._zero if cell is None else cell, constant), 0
            if cell is not None or constant != 1:
                terms.append(_Term(self._zero if cell is None else cell, constant - 1, stride))
        return offset, terms

    def _indexed(self, access: Access, pointer: int, offset: int, terms: list[_Term]) -> Access:
        """Fill in an access's operands. One term can be `j`; the rest are folded into `i`, whose stride is a number."""
        i, stride, j, shift, j_stride = self._zero, 0, self._zero, 0, self._zero
        rank = len(terms)
        if rank > 1 or (rank == 1 and not _fits_i(terms[0])):
            last = terms.pop()
            j, shift, j_stride, rank = last.cell, last.shift, last.stride.cell, 2
        if len(terms) == 1 and _fits_i(terms[0]):
            i, stride = terms[0].cell, terms[0].stride.constant or 0
        else:
            for term in terms:
                i, stride = self._assembler.compute("INDEX", i, self._sum(term.cell, term.shift), term.stride.cell), 1
        return access._replace(rank=rank, operands=(pointer, offset, i, stride, j, shift, j_stride))

    def _sum(self, cell: int, constant: int) -> int:
        integer = self.operations.integer
        return self._assembler.compute("INDEX", cell, integer(constant).cell, integer(1).cell) if constant else cell

    def _check_bounds(self, info: AccessInfo, subscripts: Sequence[Subscript]) -> None:
        assert info.symbol is not None
        if not info.subscripts:
            return
        outside, inside = Label(), Label()
        for (cell, constant), extent in zip(subscripts, info.symbol.dimensions, strict=True):
            assert isinstance(extent, int)
            value = self._sum(self._zero if cell is None else cell, constant)
            self._assembler.emit("JUMP_NOT_GREATER", value, self._zero, outside)
            self._assembler.emit("JUMP_LESS", self.operations.integer(extent).cell, value, outside)
        self._assembler.emit("JUMP", inside)
        self._assembler.bind(outside)
        self._assembler.request(Request.OUTSIDE_DECLARATION, info)
        self._assembler.bind(inside)

    def _check_set(self, access: Access) -> None:
        pointer, is_set = self._assembler.temporary(), Label()
        self.point(pointer, access)
        self._assembler.emit("JUMP_MARKED", pointer, is_set)
        self._assembler.request(Request.UNSET, access.info)
        self._assembler.bind(is_set)


def _fits_i(term: _Term) -> bool:
    return term.shift == 0 and term.stride.constant is not None and term.stride.constant < _LARGEST_NUMBER
