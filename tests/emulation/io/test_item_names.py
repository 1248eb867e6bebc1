"""Each value is stored with its own name in it, so the page itself says which name is right."""

import math
import pickle

import pytest

import fanfold
from tests.environment import needs_gfortran

# X(I) holds 100+I, Y(I) 200+I, and A(I,J) 1000+10*I+J.
HEAD = """\
      DIMENSION X(6),Y(6),A(2,3)
      COMPLEX Z
      LOGICAL L
      DO 1 I=1,6
      X(I)=100+I
    1 Y(I)=200+I
      DO 2 I=1,2
      DO 2 J=1,3
    2 A(I,J)=1000+10*I+J
      Z=(7.,8.)
      L=.TRUE.
      M=2
      N=3
    9 FORMAT (4G12.5)
"""
CARD = HEAD.count("\n") + 1


def run(tmp_path, *statements, **options):
    source = tmp_path / "list.f"
    source.write_text(HEAD + "".join(f"      {each}\n" for each in (*statements, "END")))
    done = fanfold.run(source, **options)
    assert done.stop is None
    return done


def elements(name, *subscripts):
    return [(name, each if isinstance(each, tuple) else (each,)) for each in subscripts]


IN_STORAGE_ORDER = [(i, j) for j in (1, 2, 3) for i in (1, 2)]
LISTS = {
    "M, X(2), L, Y(M)": [("M", ()), ("X(2)", (2,)), ("Y(M)", None)],
    "A": elements("A", *IN_STORAGE_ORDER),
    "(X(I),I=1,N),M": [*elements("X(I)", 1, 2, 3), ("M", ())],
    "(X(I),I=1,N),(Y(I+1),I=1,N)": [*elements("X(I)", 1, 2, 3), *elements("Y(I+1)", 2, 3, 4)],
    "(X(I),I=2,N+3,2)": elements("X(I)", 2, 4, 6),
    "(X(I),I=M,N)": [("X(I)", None)] * 2,
    "((A(I,J),J=1,I),I=1,M)": elements("A(I,J)", (1, 1), (2, 1), (2, 2)),
    "((A(I,J),J=I,N),I=1,2)": [("A(I,J)", None)] * 5,
    "((A(I,J),I=1,M),J=1,N)": [("A(I,J)", None)] * 6,
    "N,(X(I),I=1,M),(Y(I),I=1,N),Y(6)": [("N", ()), *[(None, None)] * 5, ("Y(6)", (6,))],
    "Z,(X(I),I=1,M)": [("Z", ()), ("Z", ()), *elements("X(I)", 1, 2)],
    "-(X(1) + 2.)*ABS(Y(1))": [("-(X(1)+2.)*ABS(Y(1))", None)],
}


@pytest.mark.parametrize("format", ["9", "*"])
@pytest.mark.parametrize("items", LISTS)
def test_names(tmp_path, items, format):
    values = run(tmp_path, f"WRITE (6,{format}) {items}").values
    assert [(value.name, value.subscripts) for value in values] == LISTS[items]
    for value in values:
        if value.subscripts:
            base = {"X": 100, "Y": 200, "A": 1000}[value.name[0]]
            assert value.stored == base + int("".join(map(str, value.subscripts)))


@needs_gfortran
def test_gfortran_gives_the_same_names(tmp_path):
    values = run(tmp_path, *(f"WRITE (6,9) {items}" for items in LISTS), via="gfortran").values
    assert [(value.name, value.subscripts) for value in values] == [each for row in LISTS.values() for each in row]


@pytest.mark.parametrize(("machine", "names"), [("ibm360", ["X(I)", "M"]), ("ieee32", ["M"])])
def test_a_loop_that_is_empty_on_some_machines(tmp_path, machine, names):
    standard = 77 if machine == "ieee32" else 66
    values = run(tmp_path, "WRITE (6,9) (X(I),I=2,M-1),M", machine=machine, standard=standard).values
    assert [value.name for value in values] == names


def test_names_survive_pickling_and_leave_a_value_as_it_was(tmp_path):
    done = pickle.loads(pickle.dumps(run(tmp_path, "WRITE (6,9) X(2)")))
    (value,) = done.values
    assert (value.name, len(value), value.origin[2]) == ("X(2)", 10, CARD)
    assert repr(value.origin).startswith("Origin(")


TABLES = {
    ("WRITE (6,9) (I,X(I),I=1,N)",): {"I": [1, 2, 3], "X(I)": [101, 102, 103]},
    ("DO 3 K=1,2", "WRITE (6,9) K,(A(K,J),J=1,K)"): {"K": [1, 2], "A(K,1)": [1011, 1021], "A(K,2)": [None, 1022]},
    ("WRITE (6,9) ((A(I,J),J=1,2),I=1,M)",): {"A(I,1)": [1011, 1021], "A(I,2)": [1012, 1022]},
    ("WRITE (6,9) Z,M,L,M,Y(1),Y(2)",): {"Z%RE": [7], "Z%IM": [8], "M": [2], "M#2": [2], "Y(1)": [201], "Y(2)": [202]},
}


@pytest.mark.parametrize("statements", TABLES)
def test_tables(tmp_path, statements):
    source = tmp_path / "list.f"
    source.write_text(HEAD + "".join(f"      {each}\n" for each in statements) + "    3 CONTINUE\n      END\n")
    assert fanfold.run(source).table(CARD + len(statements) - 1) == TABLES[statements]


def test_a_table_has_what_is_not_finite(tmp_path):
    done = run(tmp_path, "B=0", "C=-1/B", "D=B/B", "WRITE (6,9) C,D", machine="ieee32", standard=77)
    table = done.table(done.values[0].origin)
    assert table["C"] == [-math.inf]
    assert math.isnan(table["D"][0])


def test_a_port_has_a_row_for_each_record(tmp_path):
    done = run(tmp_path, via=lambda job: job.write(6, "(2I3)", 1, 2, 3))
    assert done.values[0].name is None
    assert done.table(done.values[0].origin) == {"#1": [1, 3], "#2": [2, None]}


def test_a_card_with_no_numbers_is_refused(tmp_path):
    with pytest.raises(fanfold.Error, match=rf"no WRITE at card 3 wrote a number; these did: .*card {CARD}\)"):
        run(tmp_path, "WRITE (6,9) M").table(3)
