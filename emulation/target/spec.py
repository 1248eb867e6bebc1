"""Describes what makes one machine differ from another, as data. Each file in `machines/` holds one or two of these."""

from fanfold.emulation.target.charset import CharacterCode
from fanfold.emulation.target.corrections import SHARED, Correction
from fanfold.emulation.target.devices import Devices
from fanfold.emulation.target.faults import FaultRules
from fanfold.emulation.target.number_format import Fields
from fanfold.language.ir.rules import CompilerRules
from fanfold.support.record import Frozen


class Storage(Frozen):
    """Describes how a machine's storage holds the FORTRAN types."""

    word_bits: int
    # 0 on a machine that addresses whole words only.
    bytes_per_word: int = 0
    little_endian: bool = False
    # A word is a sign and a magnitude: a minus in an O field sets the first bit, and minus zero is .FALSE.
    sign_and_magnitude: bool = False
    # What the loader leaves in a word that nothing sets, except in blank COMMON.
    unset_word: int = 0
    # Arrays run toward lower addresses.
    descending: bool = False
    integer_words: int = 1
    real_words: int = 1
    double_words: int = 2
    # An INTEGER takes as much room as a REAL, though it does not fill it, unless the program asks otherwise.
    pads_integers: bool = False

    def integer_stride(self, one_word_integers: bool) -> int:
        return self.real_words if self.pads_integers and not one_word_integers else self.integer_words


class Arithmetic(Frozen):
    """Holds the part of a machine that --arithmetic swaps."""

    name: str
    # A name in csrc/registry.h, or the `kernels` of a specification that `custom.order` made.
    kernels: str | tuple[int, ...]
    fields: Fields
    faults: FaultRules
    # What was checked against an outside witness, and what was not. Either may be empty.
    verified: str
    modelled: str
    # Its words are the host's, and it follows gfortran in COMPLEX functions and the signs of zeros.
    is_host: bool = False
    # Its library functions are this computer's, so their last bit may differ on another.
    calls_libm: bool = False
    corrections: tuple[Correction, ...] = ()
    # It rounds at random, from a seed that each job sets again.
    is_stochastic: bool = False


class MachineSpec(Frozen):
    name: str
    title: str
    arithmetic: Arithmetic
    # A name in csrc/registry.h.
    integers: str
    characters: CharacterCode
    storage: Storage
    rules: CompilerRules
    devices: Devices
    # In words, where the limit is modelled.
    core_sizes: tuple[int, ...] = ()
    # Those to its integers, characters, compiler and devices. The arithmetic has its own.
    corrections: tuple[Correction, ...] = ()
    # The name of a machine that computes the same numbers, and from which this one differs only in printing them.
    computes_as: str = ""

    @property
    def all_corrections(self) -> tuple[Correction, ...]:
        """Return every correction that bears on a run: the shared ones, the machine's own, and its arithmetic's."""
        return (*SHARED, *self.corrections, *self.arithmetic.corrections)

    @property
    def revision(self) -> int:
        """Return the machine's revision, which was 1 in the first release and grows by one with each correction."""
        return 1 + len(self.all_corrections)
