"""What is fuzzed. An input is `KNOBS` bytes that choose machine and options, and then a file.

Only `fanfold.Error` may leave a harness: anything else, a failed assertion included, is a fault.
"""

import io
import operator
import random
import sys
import zipfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import NamedTuple

import numpy as np

import fanfold
from fanfold.emulation.codegen.compiler import compile_program
from fanfold.emulation.io.job import Job
from fanfold.emulation.io.tape_file import parse_tape, tape_text
from fanfold.emulation.machines import MACHINES
from fanfold.emulation.runtime.interpreter import Interpreter
from fanfold.emulation.runtime.trace_events import Tracing
from fanfold.emulation.target.scalars import BINARY, UNARY
from fanfold.harness.check.checker import review
from fanfold.harness.run.catalog import PROGRAMS
from fanfold.harness.run.compile_cache import loaded_overlays
from fanfold.harness.tables.columns import read_columns
from fanfold.language.dialects.definitions import DIALECTS
from fanfold.language.frontend import parse_sources
from fanfold.pywrap.rewrite.program import rewrite
from fanfold.support.text_file import decode_text, split_text
from tests.fuzz import grammar, jcl, media, mutations, transfers
from tests.fuzz.sanitized import ROOT

KNOBS = 8
# Small, so that an input that meets a limit is done with quickly.
LIMITS = {"OUTPUT_RECORDS": 3000, "OUTPUT_CHARACTERS": 300_000, "STORAGE": 200_000, "LIST_ITEMS": 5000}
LIMITS |= {"READINGS": 40, "DATA_ELEMENTS": 5000, "FORMAT_STEPS": 5000, "FILE_BYTES": 2_000_000}

_MADE_TO_ORDER = (
    "custom:digits=2",
    "custom:digits=62,rounding=stochastic,min_exponent=-16000,max_exponent=16000",
    "custom:radix=10,digits=17,guard_digits=0,rounding=chop,max_exponent=1",
    "custom:radix=14,digits=5,guard_digits=900,rounding=nearest-away,min_exponent=0",
)
_TABLE = "y,x,note\n1,0.5,a\n0,1.25,b\n1,3,c\n0,2.5e1,d\n1,-7,e\n0,8,f\n"
_machine_called = cache(fanfold.machine)  # which keeps it alive


class Harness(NamedTuple):
    run: Callable  # of the knobs and the file's bytes
    seeds: Callable  # from a random generator to the first inputs' files
    change: Callable | None = None  # a list of lines, in place
    longest: int = 4096


def _pick(choices, knob):
    return list(choices)[knob % len(choices)]


def _machine(knobs):
    """Any machine, and one time in eight with another's arithmetic."""
    names = (*MACHINES, *_MADE_TO_ORDER)
    name = _pick(names, knobs[0])
    return _machine_called(f"{name}+{_pick(names, knobs[1])}" if knobs[1] >= 224 else name)


def _require_harmless(lines):
    assert not any(character < " " and character != "\t" for line in lines for character in line)


def _read_whole(run):
    """Much of a run is only worked out when it is asked for."""
    _require_harmless(run.records)
    return run.printout, run.values, [str(fault) for fault in run.faults], str(run.stop)


def text(knobs, data):
    read = decode_text(data, "file")
    _require_harmless(read.lines)
    assert len(read.numbers) == len(read.lines)
    with suppress(fanfold.Error):
        fanfold.compare(_page(), printout=read).__str__()
    tape = parse_tape(read, "ibm360")
    if not tape.is_plain:
        saved = tape_text([*tape.records, (0,)], "ibm360")
        assert parse_tape(split_text(saved, "tape"), "ibm360").records == [*tape.records, (0,)]
        job = Job(_machine_called("ibm360"), units={8: read})
        job.run(lambda job: Interpreter(_tape_reader(), job).run())


@cache
def _page():
    return Job(_machine_called("ibm360")).run(lambda job: job.write(6, "(3H1A=,F8.2,I5/1H0,E14.6)", 1.5, 7, 0.1))


@cache
def _tape_reader():
    lines = ["DOUBLE PRECISION D", "1 READ(8) I,X,D", "WRITE(6,2) I,X*2,D", "2 FORMAT(I9,2G20.8)", "GO TO 1", "END"]
    source = split_text("\n".join(card for line in lines for card in grammar.cards(line)), "source")
    return compile_program(parse_sources([source]), _machine_called("ibm360"))


def _text_seeds(rng):
    deck = PROGRAMS["negbin"].example.read_text()
    images = "".join(card.ljust(80) for card in deck.splitlines())
    yield from (deck.encode(code) for code in ("ascii", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp037"))
    yield from (images.encode("cp037"), images + "\x1a", deck.replace("\n", "\r\n\f"), _page().printout)
    yield tape_text([(1, 0x41100000, 2**31, 5), "TEXT", None, (4,)], "ibm360")


def tables(knobs, data):
    if data.startswith(b"<"):
        data = _workbook(data)
    sys.stdin = io.TextIOWrapper(io.BytesIO(data))
    puncher = import_module(f"fanfold.ports.{_pick(PROGRAMS, knobs[0])}._deck").PUNCHER
    names = ["y", "x"] if puncher.x and knobs[1] % 4 else ["y"]
    y, *x = read_columns("-", names, _pick([None, None, "point", "comma"], knobs[2])).columns
    deck = puncher.deck(y.name, y, x)
    assert all(len(card) <= 80 and card.isascii() for card in deck.cards), deck.notes


_SHEET = "xl/worksheets/sheet1.xml"


@cache
def _workbook_parts():
    import openpyxl

    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in (["y", "x"], [1, 0.5], [0, 2], [1, 3], [0, 1e10]):
        book.active.append(row)
    book.save(saved)
    with zipfile.ZipFile(saved) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def _workbook(sheet):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        for name, part in (_workbook_parts() | {_SHEET: sheet}).items():
            archive.writestr(name, part)
    return saved.getvalue()


def _table_seeds(rng):
    semicolons = _TABLE.replace(",", ";").replace(".", ",")
    yield from (_TABLE, f'"A title"\n\n{semicolons}Total;3;\n', _TABLE.replace(",", "\t"), _workbook_parts()[_SHEET])
    yield "y x\n" + "".join(f"{rng.randrange(9)} {count}\n" for count in range(12))


def parser(knobs, data):
    source = decode_text(data, "source")
    if knobs[1] % 4 == 0:
        review([source])
    rewrite(parse_sources([source], _pick([*DIALECTS, *[None] * 9], knobs[0])), _pick([4, 8], knobs[2]))


def _source_seeds(rng):
    yield from (path.read_bytes() for path in sorted((ROOT / "tests").rglob("*.f")))
    yield from (make(rng) for make in (grammar.program, grammar.program77) for _ in range(20))


def formats(knobs, data):
    """The first line is a FORMAT, under which the others are read. What was read is then written under it."""
    format, *cards = decode_text(data, "deck").lines or [""]
    machine = _machine(knobs)
    kinds = (machine.real, machine.integer, machine.double)
    types = [_pick(kinds, knobs[3] >> bit) for bit in range(knobs[4] % 12)]
    words = random.Random(knobs[5:])
    items = [kind.from_word(words.getrandbits(kind.word_bits)) for kind in types]

    def copy(job):
        job.write(6, format, *job.read(5, format, *types))

    for main in (copy, lambda job: job.write(6, format, *items)):
        _read_whole(Job(machine, cards, strict=knobs[2] % 4 == 0).run(main))


def _format_seeds(rng):
    yield from ("\n".join([grammar.expand("({F})", rng), *grammar.DATA_CARDS]) for _ in range(20))
    yield from (f"(8{code}10.3)\n" + "  -1.25E+3       1.5   1234567 .1D-70" for code in "FEDG")


def decks(knobs, data):
    """The first line names the program. Its FORTRAN, its port or its corrected method reads the rest."""
    name, _, cards = data.partition(b"\n")
    if (program := name.decode("latin-1")) in PROGRAMS:
        port = {"via": "python", "machine": _machine(knobs)}
        original = {"machine": _machine(knobs), "max_steps": 200_000, "diagnose": knobs[3] % 4 == 0}
        options = _pick([{"corrected": True}, port, port, original], knobs[2])
        _read_whole(fanfold.run(program, decode_text(cards, "deck"), **options))


def _deck_seeds(rng):
    for name, program in PROGRAMS.items():
        paths = [*program.source.parent.glob("*.dat"), *(ROOT / "tests" / "data" / name).glob("*.dat")]
        for path in sorted(paths, key=lambda path: (path.stat().st_size, path.name))[:8]:
            yield f"{name}\n{path.read_text()}"


def engine(knobs, data):
    """Diagnosing and tracing compile other code, with no quick loops, and must not change what is written."""
    machine = _machine(knobs)
    source = parse_sources([decode_text(data, "source")])
    overlaid = tuple(routine.name for routine in source.routines[1:3] if knobs[5] % 8 == 0)

    def run(**watching):
        def main(job):
            overlays = loaded_overlays(source, job, None, overlaid) if machine.spec.core_sizes else ()
            Interpreter(compile_program(source, machine, overlays=overlays, **watching), job, max_steps=2000).run()

        return Job(machine, source.deck or grammar.DATA_CARDS * 3, strict=knobs[4] % 8 == 0).run(main)

    plain = run()
    _read_whole(plain)
    if knobs[2] % 2:
        diagnose = knobs[2] % 3 > 0
        watched = run(diagnose=diagnose, tracing=_pick(Tracing, knobs[3]))
        # A program that strays from its arrays or arguments sees the engine's own layout, which may differ.
        is_defined = diagnose and all("never set" in warning for warning in watched.warnings)
        if is_defined and not (plain.stop or watched.stop or "stochastic" in str(machine)):
            assert (plain.records, plain.punched, plain.units) == (watched.records, watched.punched, watched.units)


def numbers(knobs, data):
    """Any words at all. An array's elements must come out as they do singly."""
    machine = _machine(knobs)
    kinds = (machine.real, machine.double, machine.integer)
    kind, other = _pick(kinds[:2], knobs[2]), _pick(kinds, knobs[3])
    left, right = _words(kind, data[: len(data) // 2]), _words(other, data[len(data) // 2 :])
    left, right = left[: len(right)], right[: len(left)]
    binary, unary = _pick(BINARY, knobs[4]), _pick(UNARY, knobs[5])
    for x, y in zip(left[:2], right, strict=False):
        for first, second in ((x, y), (y, x), (y, y), (x * y, x / y)):
            for compute in (
                lambda a, b: machine.numbers.apply(BINARY[binary], a, b),
                lambda a, b: machine.numbers.apply(UNARY[unary], a),
                lambda a, b: (hash(a), a < b, machine.integer(a), machine.real(a), machine.double(b)),
                lambda a, b: machine.format(a, _pick(["E25.16", "F30.8", "G12.4", "I9", "2PD14.3"], knobs[6])),
            ):
                with suppress(fanfold.Error):
                    compute(first, second)
    with machine.watch(stops=False) as log:
        if left and other is not machine.integer:
            _compare_arrays(machine, left, right, _pick(["add", "sub", "mul", "truediv", "pow", "mod"], knobs[7]))
    return [str(shown) for shown in (*log.faults[:1], *left[:1])]


def _words(kind, data):
    size = -(-kind.word_bits // 8)
    pieces = (data[at : at + size] for at in range(0, len(data) - size + 1, size))
    return [kind.from_word(int.from_bytes(piece) % (1 << kind.word_bits)) for piece in pieces]


def _compare_arrays(machine, left, right, name):
    operate, kind = getattr(operator, name), left[0].type
    a, b = machine.array(left, kind), machine.array(right, right[0].type)
    singly = [kind(operate(x, y)).word for x, y in zip(left, right, strict=True)]
    together = machine.array(operate(a, b), kind).words.tolist()
    assert together == singly or "stochastic" in str(machine) or np.isnan(np.asarray(operate(a, b))).any()
    return a.sum(), a < b, -a, machine.sqrt(a), operate(a, right[0])


def _number_seeds(rng):
    yield from (rng.randbytes(size) for size in (8, 16, 32, 64, 160))
    yield from (bytes([byte]) * 32 for byte in (0, 0x80, 0x7F, 0xFF))


HARNESSES = {
    "text": Harness(text, _text_seeds),
    "images": Harness(media.images, media.image_seeds),
    "records": Harness(media.records, media.record_seeds, longest=2500),
    "packed": Harness(media.packed, media.packed_seeds),
    "tables": Harness(tables, _table_seeds, mutations.change_cards),
    "parser": Harness(parser, _source_seeds, mutations.change_source),
    "jcl": Harness(jcl.run, jcl.seeds, jcl.change),
    "formats": Harness(formats, _format_seeds, mutations.change_format, longest=600),
    "transfers": Harness(
        lambda knobs, data: transfers.compare(_machine(knobs), knobs, data),
        transfers.seeds,
        mutations.change_cards,
        900,
    ),
    "decks": Harness(decks, _deck_seeds, mutations.change_cards, longest=2500),
    "engine": Harness(engine, _source_seeds, mutations.change_source),
    "numbers": Harness(numbers, _number_seeds, longest=300),
}
