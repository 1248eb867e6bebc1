"""Spells the operations on a value's stored word: masks, the bit functions, and its use as another type."""

from fanfold.language.ir import nodes as ir
from fanfold.language.types import PART_OF, Type
from fanfold.translation.control.code import UNARY, Code, binary, call
from fanfold.translation.numbers import NUMERIC, Numbers, Operands
from fanfold.translation.refusal import Refusal

_BIT_OPERATORS = {"iand": "&", "ior": "|", "ieor": "^"}
BIT_FUNCTIONS = frozenset({*_BIT_OPERATORS, "not", "ishft", "ishftc", "ibits", "ibset", "ibclr", "btest"})


def reinterpreted(numbers: Numbers, node: ir.Reinterpret, operands: Operands) -> Code:
    """Spell a value's stored word as a value of another type."""
    source, type = node.operand.type, node.type
    if source in PART_OF or type in PART_OF or Type.CHARACTER in (source, type):
        raise Refusal(node.place, f"a use of the bits of a {source.value} value as {type.value}")
    word = operands.value(node.operand)
    if source is not Type.TYPELESS:
        word = numbers.word_of(word, source) if source in NUMERIC else call("int", word)
    return numbers.from_word(word, type) if type in NUMERIC else word


def mask(numbers: Numbers, node: ir.Mask, operands: Operands) -> Code:
    """Spell `.AND.`, `.OR.` or `.NOT.` on whole words."""
    left, right, *_ = (*map(operands.value, node.operands), Code(hex((1 << numbers.target.storage.word_bits) - 1)))
    return binary(left, {".AND.": "&", ".OR.": "|"}.get(node.operator, "^"), right)


def bit_function(numbers: Numbers, node: ir.IntrinsicCall, operands: Operands) -> Code:
    """Spell one of `BIT_FUNCTIONS`, by way of its first argument's word."""
    name, kind = node.intrinsic.operation, numbers.target.machine.integer
    if kind(10).word != 10:
        raise Refusal(node.place, f"{node.intrinsic.name}, on a decimal machine,")
    first, *others = map(operands.value, node.arguments)
    word = first if numbers.integers_are_plain else numbers.word_of(first, Type.INTEGER)
    if name in _BIT_OPERATORS:
        other = others[0] if numbers.integers_are_plain else numbers.word_of(others[0], Type.INTEGER)
        code = binary(word, _BIT_OPERATORS[name], other)
    elif name == "not":
        code = Code(f"~{word.within(UNARY)}", UNARY)
    else:
        code = call(name, word, *others, *[kind.word_bits] * (name != "ishftc"))
    is_exact = numbers.integers_are_plain and name in (*_BIT_OPERATORS, "not")
    return code if is_exact or name == "btest" else numbers.from_word(code, Type.INTEGER)
