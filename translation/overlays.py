"""Spells the storage that variables overlap in, and the views and codings through which each is reached."""

from fanfold.emulation.target.representation import Form
from fanfold.language import ast
from fanfold.language.ir import nodes as ir
from fanfold.language.types import PART_OF, Type
from fanfold.translation.control.code import Code, call
from fanfold.translation.numbers import NUMERIC, Numbers
from fanfold.translation.storage import Extent

_WIDEST_CELL = 16  # bytes, which hold a word of any arithmetic


def cell_width(numbers: Numbers) -> int:
    """Return how many bytes stand for one of the machine's addresses."""
    machine = numbers.target.machine
    return 1 if numbers.target.byte_shift and machine.arithmetic_name == machine.name else _WIDEST_CELL


def is_short(numbers: Numbers, symbol: ast.Symbol) -> bool:
    """Say whether a variable is an INTEGER*2 or a LOGICAL*1 that takes less than a word."""
    return symbol.type is not Type.CHARACTER and numbers.target.form_of(symbol).is_part_of_word


def has_bytes(numbers: Numbers, symbol: ast.Symbol) -> bool:
    """Say whether a plain array of a variable's type lies in storage as FORTRAN's does."""
    return numbers.integers_are_plain and symbol.type in NUMERIC and not is_short(numbers, symbol)


def is_alike(numbers: Numbers, actual: ir.Storage, dummy: ast.Symbol) -> bool:
    """Say whether two variables that are declared differently have the same values and storage here."""
    one, other = ((numbers.kind(each.type), is_short(numbers, each)) for each in (actual.symbol, dummy))
    return one == other and dummy.type is not Type.CHARACTER


def is_smaller(numbers: Numbers, actual: ir.Storage, dummy: ast.Symbol) -> bool:
    """Say whether a dummy is known to reach beyond the element that is passed to it."""
    return actual.symbol.length >= 0 and numbers.target.form_of(actual.symbol).size < numbers.target.form_of(dummy).size


def shared_storage(numbers: Numbers, extent: Extent) -> Code:
    """Spell the new array that holds variables which overlap."""
    if size := common_size(numbers, extent):
        return numbers.array([extent.size // size], extent.first.type, extent.first.length)
    if (word := numbers.target.storage.unset_word) and extent.area.common != "":
        return call("unset_cells", extent.size, oct(word), cell_width(numbers))
    return call("checked", call("np.zeros", extent.size * cell_width(numbers), "np.uint8"))


def shared_view(numbers: Numbers, storage: str, extent: Extent, symbol: ast.Symbol) -> Code:
    """Spell one of those variables, as an array."""
    offset, shape = extent.offsets[symbol], symbol.dimensions or (1,)
    if size := common_size(numbers, extent):
        return call("overlay", storage, offset // size, shape)
    return call("overlay", storage, offset * cell_width(numbers), shape, element(numbers, symbol))


def common_size(numbers: Numbers, extent: Extent) -> int:
    """Return the size of an element, if an extent can be one array of the type of all its variables."""
    first, size = extent.first, numbers.target.form_of(extent.first).size
    alike = (
        (each.type, each.length, at % size) == (first.type, first.length, 0) for each, at in extent.offsets.items()
    )
    return size if not (extent.is_coded or has_bytes(numbers, first)) and all(alike) else 0


def element(numbers: Numbers, symbol: ast.Symbol) -> str:
    """Spell how a variable's elements are taken from bytes: by a NumPy type, or else by a coding."""
    return numbers.dtype(symbol.type) if has_bytes(numbers, symbol) else coding(numbers, symbol.type, symbol.length)


def coding(numbers: Numbers, type: Type, length: int | Code = 0) -> str:
    """Spell the coding of a type. Only that of CHARACTER may have a length that is not known."""
    if isinstance(length, Code) or type is Type.CHARACTER:
        is_plain = numbers.target.is_ascii and numbers.target.machine.characters.bits == 8 and cell_width(numbers) == 1
        return str(call("text_coding", length, *([] if is_plain else [numbers.alphabet(), cell_width(numbers)])))
    form = numbers.target.form(type, length)
    title = repr(f"{type.value}*{length}" if form.is_part_of_word else type.value)
    if type in PART_OF:
        code = call("pair_coding", title, coding(numbers, PART_OF[type]), "Complex")
    elif type is Type.LOGICAL:
        code = call("logical_coding", title, _cells(numbers, form))
    elif form.is_part_of_word:
        code = call("short_coding", _cells(numbers, form), numbers.kind(type))
    else:
        bits = numbers.target.word_mask(form).bit_length()
        code = call("number_coding", title, _cells(numbers, form), numbers.kind(type), bits)
    name = f"as_{type.name.lower()}{f'_{length}' * form.is_part_of_word}"
    numbers.definitions[name] = str(code)
    return name


def _cells(numbers: Numbers, form: Form) -> Code:
    storage, (stride, short, pieces, lead) = numbers.target.storage, form.shape
    if numbers.target.byte_shift:
        count, bits = short or abs(pieces) * storage.bytes_per_word, 8
        places = range(count)[:: -1 if storage.little_endian else 1]
    else:
        top = form.anchor + lead
        places, bits = range(top, top + pieces, 1 if pieces > 0 else -1), storage.word_bits
    return call("Cells", stride, tuple(places), *([] if cell_width(numbers) == 1 else [bits, cell_width(numbers)]))
