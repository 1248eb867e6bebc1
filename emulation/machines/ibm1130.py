"""Describes the IBM 1130 under Disk Monitor System V2. Its words and arithmetic are in csrc/machines/ibm1130.h."""

from fanfold.emulation.target.charset import EBCDIC
from fanfold.emulation.target.corrections import TRUE_VALUES, Correction
from fanfold.emulation.target.decimal_digits import parse_decimal, parse_whole
from fanfold.emulation.target.devices import Devices
from fanfold.emulation.target.faults import FaultRules
from fanfold.emulation.target.number_format import Fields, OutputRule
from fanfold.emulation.target.scalars import Integer, IntegerType, Real, RealType
from fanfold.emulation.target.spec import Arithmetic, MachineSpec, Storage
from fanfold.language.ir.rules import CompilerRules


def _to_64_bits(fraction: int, exponent: int) -> tuple[int, int]:
    excess = fraction.bit_length() - 64
    return fraction >> excess if excess > 0 else fraction << -excess, exponent + excess


def _nudge(kind: RealType) -> int:
    """Return what output adds to a fraction of 32 bits."""
    return 2 if kind.digits == 31 else 0x206


class _LibraryFields(Fields):
    """Converts numbers as the 1130's library did. Output adds about one unit in the last binary place, then chops."""

    rounding = "chop"
    zero_before_point = "always"
    exponent_plus = " "

    def printed_size(self, number: Real, floating: bool) -> tuple[int, int]:
        _, _, size, last_place = number._parts
        fraction, exponent, power = 2 * size + _nudge(number.type) + (size >> 14 & 1), last_place + 31, 0
        if fraction >> 32:
            fraction, exponent = fraction >> 1, exponent + 1
        fraction <<= 32
        while floating and exponent < 0:
            fraction, exponent = _to_64_bits(10 * fraction + (exponent & 0xFFFF), exponent)
            power -= 1
        while exponent > 0:
            tenth = fraction // 10
            fraction, exponent = _to_64_bits(tenth & ~0xFFFF | (tenth + 1) & 0xFFFF, exponent)
            power += 1
        return (fraction >> -exponent) * 10 ** max(power, 0), 10 ** max(-power, 0) << 64

    def output_rule(self, code: str, decimals: int, scale: int, kind: RealType) -> OutputRule | None:
        rule, nudge = super().output_rule(code, decimals, scale, kind), _nudge(kind)
        return rule and rule._replace(power=30, least_nudge=(nudge - 1) / 2, most_nudge=(nudge + 1) / 2)

    def read_whole(self, text: str, kind: IntegerType) -> Integer:
        """Read an I field as a real and fix it, so that a point is allowed and a large value saturates."""
        if "." in text or abs(parse_whole(text)) > kind.limits[1]:
            return kind(self.convert(parse_decimal(text), kind.machine.real)[0])
        return super().read_whole(text, kind)


_DISK_FILES = Correction("ibm1130-disk-files", "Disk files are numbered apart from devices.", ("DEFINEFILE",))

_DEVICES = Devices(
    readers=(2, 6, 8),
    printers=(3, 1, 5),
    punches=(2, 9),
    has_tapes=False,
    numbers_disk_files_apart=True,
    line_width=120,
    checks_item_types=True,
    triple_spaces=False,
    writes_record_after_last_slash=False,
    lines_on_a_page=61,
    unprintable="%<#@",
    end_of_deck="// ",
    error_codes=(
        ("unit", "F001"),
        ("long record", "F002"),
        ("bad field", "F003"),
        ("direction", "F008"),
        ("item type", "F009"),
    ),
)


def _spec(name: str, precision: str, real_words: int, witness: str) -> MachineSpec:
    return MachineSpec(
        name,
        f"IBM 1130, {precision} precision",
        Arithmetic(
            name,
            name.replace("-", "_"),
            _LibraryFields(),
            FaultRules(),
            verified=f"arithmetic, order of evaluation, conversion and library, against {witness}",
            modelled="DOUBLE PRECISION and the functions that the 1130 lacked",
            corrections=(TRUE_VALUES,),
        ),
        integers="ibm1130",
        characters=EBCDIC,
        storage=Storage(16, descending=True, real_words=real_words, double_words=2 * real_words, pads_integers=True),
        rules=CompilerRules("ibm-1130", do_rereads_limit=True, shares_constants=True),
        devices=_DEVICES,
        core_sizes=(4096, 8192, 16384, 32768),
        corrections=(_DISK_FILES,),
    )


SPECS = (
    _spec("ibm1130", "standard", 2, "IBM's compiler and library on SIMH"),
    _spec("ibm1130-extended", "extended", 3, "IBM's compiler and library on SIMH, and a printout of 1969"),
)
