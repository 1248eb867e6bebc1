import pickle
import random
import subprocess
from fractions import Fraction

import pytest

from fanfold.emulation.machines import machine
from tests.emulation.io.jobs import run_job, written
from tests.environment import needs_gfortran, sweep_size


@pytest.mark.parametrize(
    ("form", "items", "records"),
    [
        ("()", (), [""]),
        ("(3H X=F6.2,2H %)", (1.5,), [" X=  1.50 %"]),
        ("(I2,1HA,I2,1HB)", (1,), [" 1A"]),
        ("(I2,2(I3,1H;))", (1, 2, 3, 4, 5, 6), [" 1  2;  3;", "  4;  5;", "  6;"]),
        ("(//I2//)", (1,), ["", "", " 1", "", ""]),
        ("(I2/I2)", (1,), [" 1", ""]),
        ("(T5,I1,T2,I1,T4,2HAB)", (1, 2), [" 2 AB"]),
        ("(F6.1,(F6.1,1PF6.1))", (1.5,) * 5, ["   1.5   1.5  15.0", "  15.0  15.0"]),
        ("(L3,L1,G4.1,G4.1)", (True, False, True, 12), ["  TF   T  12"]),
        ("(A2,A6,1H.)", ("ABCD", "ABCD"), ["ABABCD  ."]),
    ],
)
def test_records(form, items, records):
    assert written(form, *items).records == records


def test_text_in_a_word_is_cut_on_the_right_and_padded_on_the_left():
    m = machine("ibm360")
    word = m.text("ABCD", m.real)
    assert written("(A2,A6,R2,Z10,Z4)", *[word] * 5, on="ibm360").records == ["AB  ABCDCD  C1C2C3C4C3C4"]
    ge = machine("ge635")
    assert written("(O13)", ge.text("TITLE ", ge.integer), on="ge635").records == [" 633163432520"]


def test_the_1130_writes_no_empty_record_when_the_list_ends_after_a_slash():
    assert written("(I2/I2)", 1, on="ibm1130").records == [" 1"]
    assert written("(I2/)", 1, on="ibm1130").records == [" 1", ""]


def test_an_item_of_the_wrong_type():
    m = machine("ibm360")
    run = written("(I12,F5.1)", m.real(1), m.integer(0x41200000), on="ibm360")
    assert run.records == ["  1091567616  2.0"]
    assert "a REAL item meets the field I12" in run.warnings[0]
    assert "F009" in str(written("(I6)", machine("ibm1130").real(1), on="ibm1130", strict=True).stop)


def test_a_number_with_thousands_of_digits_overflows_its_field():
    assert written("(F5.1)", machine("exact").real("1E4900"), on="exact").records == ["*****"]


def test_a_line_too_long():
    form, items = "(1X,3I50)", (1, 2, 3)
    lenient = written(form, *items, on="ibm360")
    assert [len(record) for record in lenient.records] == [151]
    assert "had room for 133" in lenient.warnings[0]
    folded = written(form, *items, on="ibm360", strict=True)
    assert [len(record) for record in folded.records if record.startswith(" ")] == [101, 50]
    assert "IHC212I" in str(folded.faults[0])
    assert "at 10 of these" in str(written(form, *items * 10, on="ibm360", strict=True).stop)
    assert "F002" in str(written(form, *items, on="ibm1130", strict=True).stop)


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ("(3HABC)", "no field to take them"),
        ("(I1,(1X))", "no field to take them"),
        ("(I1,Q)", "its column 5"),
        ("(9999(9999(1P)),I1)", "FANFOLD_MAX_FORMAT_STEPS"),
        ("(9(30000X),I1)", "FANFOLD_MAX_RECORD_LENGTH"),
    ],
)
def test_a_format_that_cannot_serve_stops_the_job(form, cause):
    assert cause in str(written(form, 1, 2).stop)


@pytest.mark.parametrize("limit", ["FANFOLD_MAX_OUTPUT_RECORDS", "FANFOLD_MAX_OUTPUT_CHARACTERS"])
def test_endless_printing_is_refused_and_what_came_before_is_kept(limit, monkeypatch):
    monkeypatch.setenv(limit, "100")

    def main(job):
        while True:
            job.write(6, "(1HA)")

    run = run_job(main)
    assert limit in str(run.stop)
    assert run.records == ["A"] * 100


def test_each_value_has_its_place_word_and_origin_and_survives_pickling():
    def main(job):
        job.write(6, "(1H1,3HX1=,A2/1H0,2I2,F6.2)", "12", 12, 34, job.machine.real("0.1"))

    run = pickle.loads(pickle.dumps(run_job(main, on="ibm360")))
    assert run.printout == "\fX1=12\n\n1234  0.10\n"
    assert [(v.text, v.record, v.line, v.column, v.descriptor, v.type) for v in run.values] == [
        ("12", 2, 3, 1, "I2", "INTEGER"),
        ("34", 2, 3, 3, "I2", "INTEGER"),
        ("0.10", 2, 3, 7, "F6.2", "REAL"),
    ]
    assert (run.values[2].word, run.values[2].stored) == (0x40199999, Fraction(0x199999, 16**6))
    assert run.values[2].origin.routine == "main"


def test_a_fault_in_a_comprehension_is_placed_in_the_function_around_it():
    def main(job):
        sum(each * each for each in [job.machine.real("1E-70")])

    (fault,) = run_job(main, on="ibm360").faults
    assert fault.where.startswith("main (")


def test_a_word_that_is_no_text_puts_no_control_character_in_a_record():
    (record,) = written("(A4,1H.)", machine("ieee32").integer(0x1B0A0C00)).records
    assert record.isprintable()
    assert len(record) == 5


def _random_items(generator, depth=0):
    def item():
        kind = generator.choice("IIIIXHQT/G" if depth < 2 else "IIIXHQT/")
        count = generator.randint(1, 3)
        if kind == "G":
            return f"{count}({_random_items(generator, depth + 1)})"
        width = generator.randint(1, 6)
        spellings = {"I": f"{count}I{width}", "X": f"{count}X", "H": f"{count}H{'A,)'[:count]}", "Q": "'%''s'"}
        return {**spellings, "T": f"I1,T{width * 4},I2", "/": "/"}[kind]  # gfortran 12 mistakes a T after X or T

    return ",".join([*(item() for _ in range(generator.randint(0, 3))), "I3", item()])


@needs_gfortran
def test_random_formats_lay_out_a_list_as_gfortran_does(tmp_path):
    generator = random.Random(1966)
    cases = [(f"({_random_items(generator)})", generator.randint(0, 25)) for _ in range(sweep_size(150, 3000))]
    source = ["character(4000) :: f", "do", "read (*, *, end=9) n", "read (*, '(A)') f"]
    source += ["write (*, f) (7 * i, i = 1, n)", "print '(A)', '#'", "end do", "9 end"]
    (tmp_path / "oracle.f90").write_text("\n".join(source) + "\n")
    subprocess.run(["gfortran", "-std=legacy", "-w", "oracle.f90", "-o", "oracle"], cwd=tmp_path, check=True)
    given = "".join(f"{count}\n{form}\n" for form, count in cases)
    output = subprocess.run([tmp_path / "oracle"], input=given, capture_output=True, text=True, check=True).stdout
    for (form, count), expected in zip(cases, output.split("#\n")[:-1], strict=True):
        records = written(form, *range(7, 7 * count + 1, 7)).records
        assert records == [line.rstrip() for line in expected.splitlines()], (form, count)


@pytest.mark.parametrize("count", range(14, 19))
def test_a_long_list_goes_on_reverting(count):
    numbers = [f"{number:3}" for number in range(count)]
    pairs = [
        line for at in range(1, count, 2) for line in (f" A{numbers[at]}", f" B{''.join(numbers[at + 1 : at + 2])}")
    ]
    assert written("(I3/(2H A,I3/2H B,I3))", *range(count)).records == [numbers[0], *pairs]
