"""Where two sides part, and which cards are blamed for lost digits."""

import json
import tracemalloc

import pytest

import fanfold as package
from fanfold.harness.run.api import gather
from fanfold.harness.run.catalog import PROGRAMS
from fanfold.harness.trace.lockstep import lossy_cards, trace
from tests.environment import DATA, needs_gfortran
from tests.harness.command import fanfold, write_source


def traced(program, one, other, *more):
    result = fanfold("trace", program, *more, "--side", one, "--side", other, "--json")
    assert result.status in (0, 1), result.err
    found = json.loads(result.out)
    assert found["same"] == (result.status == 0)
    return found


def blamed(folder, *statements, machine="ieee32"):
    losses = lossy_cards(gather(write_source(folder, *statements)), package.machine(machine))
    return [(loss.card.place.line, loss.cause, loss.digits) for loss in losses]


def digits(count):
    return pytest.approx(count, abs=0.8)


@pytest.mark.parametrize("program", PROGRAMS)
def test_equal_sides_never_part(program):
    found = traced(program, "ge635", "emulator:ge635")
    assert (found["first"], found["branch"], found["same"]) == (None, None, True)


def test_nor_do_equal_sides_that_round_at_random():
    machine = "custom:digits=20,rounding=stochastic,seed=3"
    assert traced("negbin", machine, machine)["same"]


@needs_gfortran
def test_why_binoms_fourth_problem_takes_6_trials_on_the_1130_and_8_under_gfortran():
    assert "traced as the emulator" in fanfold("trace", "binom", "--side", "ibm1130-extended", "--side", "gfortran").err
    (branch,) = (each for each in traced("binom", "ibm1130-extended", "gfortran")["branches"] if each["loops"])
    assert branch["loops"] == [{"name": "NTRY", "values": ["6", "8"], "digits": None}]
    (z,) = branch["deciders"]
    assert float(z["values"][0]) > 0 > float(z["values"][1])
    assert z["source"]["text"].strip() == "Z = Z - TERM"
    assert z["source"]["cancelled"] > 6


@pytest.mark.parametrize("machine", ["ge635", "ibm360"])
def test_kwikr8_loses_longley_in_the_elimination_of_sums_that_were_rounded(machine):
    worst = traced("kwikr8", machine, "exact", DATA / "kwikr8" / "nist-longley-6var.dat")["losses"][0]
    assert (worst["routine"], worst["cause"], worst["origin"]["routine"]) == ("REDUCE", "cancellation", "TALLY")
    assert worst["digits"] > 4


def test_the_first_value_to_part_at_all_and_by_so_many_digits(tmp_path):
    source = write_source(tmp_path, "DIMENSION A(2,3)", "X=0.5", "A(2,3)=X/5.", "Y=A(2,3)+1000.", "Z=Y-1000.")
    first = traced(source, "ibm360", "ieee64")["first"]
    assert (first["line"], first["variable"], first["name"]) == (3, "A", "A(2,3)")
    assert traced(source, "ibm360", "ieee64", "--digits", 5)["first"]["variable"] == "Z"
    assert traced(source, "ibm360", "ieee64", "--digits", 1)["same"]


def test_a_difference_too_small_for_a_double_and_an_integer_that_wraps(tmp_path):
    assert traced(write_source(tmp_path, "X=1.+2.**(-80)"), "exact", "ieee64")["first"]["variable"] == "X"
    first = traced(write_source(tmp_path, "I=200", "J=I*I"), "ibm1130", "ibm360")["first"]
    assert first["values"] == ["-25536", "40000"]


@pytest.mark.parametrize("other", ["ibm1130", "ge635", "cdc6400", "ieee32", "exact", "ibm360+exact"])
def test_text_is_no_parting(tmp_path, other):
    declarations = "DIMENSION T(3),K(2)", "DATA B/1H /,L/2HAB/", "1: FORMAT(3A4,2A1)"
    source = write_source(tmp_path, *declarations, "READ(5,1) T,K", "C=B", "M=L", "WRITE(6,1) T,K")
    (tmp_path / "deck").write_text(" ONE TWO    X\n")
    assert traced(source, "ibm360", other, tmp_path / "deck")["same"]


def test_a_branch_has_its_values_and_the_sides_meet_again(tmp_path):
    loop = "S=0.", "DO 1 I=1,10", "1: S=S+0.1"  # chopping falls short of 1, and rounding in 24 bits passes it
    source = write_source(
        tmp_path, *loop, "IF (I.GT.0 .AND. S.GT.1.) PRINT 2", "2: FORMAT(1X)", "N=S", "DO 3 J=1,N+1", "3: X=J"
    )
    first, second = traced(source, "ibm360", "ieee32")["branches"]
    assert (first["line"], first["taken"], first["meeting"]["line"]) == (4, ["false", "true"], 6)
    assert [float(value) > 1 for value in first["deciders"][1]["values"]] == [False, True]
    assert (second["statement"], second["line"], second["loops"][0]["values"]) == ("DO", 7, ["1", "2"])


def test_cancellation_is_blamed_and_not_the_cards_that_inherit_it(tmp_path):
    cards = "X=1./3.", "Y=X+1000.", "Z=Y-1000.", "W=SQRT(Z*7.)", "V=W+Z", "PRINT *,V"
    assert sorted(blamed(tmp_path, *cards)) == [(2, "absorption", digits(3)), (3, "cancellation", digits(3))]


@pytest.mark.parametrize(("machine", "big"), [("ieee32", "1.E8"), ("ge635", "1.E9"), ("ibm1130", "1.E8")])
def test_absorption_in_a_long_sum(tmp_path, machine, big):
    ((line, cause, lost),) = blamed(tmp_path, f"S={big}", "DO 1 I=1,30000", "1: S=S+1.", "T=S*3.", machine=machine)
    assert (line, cause, lost) == (3, "absorption", digits(3.5))


def test_underflow_overflow_and_a_library_function(tmp_path):
    assert blamed(tmp_path, "X=1.E-30", "Y=X*X", "Z=Y*1.E30") == [(2, "underflow", digits(7))]
    assert blamed(tmp_path, "X=1.E-200", "Y=X*X", machine="ieee64") == [(2, "underflow", digits(16))]
    assert blamed(tmp_path, "X=1.E50", "Y=X*X", machine="ibm360") == [(2, "overflow", digits(6))]
    assert blamed(tmp_path, "X=1.0001", "Y=ALOG(X)", "Z=2.*Y") == [(2, "library function", digits(3.5))]


def test_a_series_that_cancels_little_by_little_and_one_that_is_sound(tmp_path):
    def series(x):
        return "S=1.", "T=1.", "DO 1 I=1,60", f"T=T*({x})/FLOAT(I)", "1: S=S+T", "PRINT *,S"

    assert blamed(tmp_path, *series("-9.1"))[0][:2] == (5, "cancellation")
    assert not [loss for loss in blamed(tmp_path, *series("9.1")) if loss[0] == 5]


def test_a_loss_that_spoils_no_output_comes_last(tmp_path):
    cards = "X=1./3.", "A=X-0.33333", "B=X-0.33", "PRINT *,B"
    assert [line for line, *_ in blamed(tmp_path, *cards)] == [3, 2]


def test_memory_does_not_grow_with_the_run(tmp_path):
    def peak(passes):
        cards = f"DO 1 J=1,{passes}", "DO 2 I=1,200", "2: X=X+0.1", "1: PRINT *,X"
        inputs = gather(write_source(tmp_path, *cards))
        tracemalloc.start()
        trace(inputs, package.machine("ibm360"), package.machine("exact"))
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    assert peak(1200) < 1.1 * peak(100)


def test_a_side_that_stops_and_a_port_and_bad_usage(tmp_path):
    result = fanfold("trace", write_source(tmp_path, "X=1./Y", "Z=X+1."), "--side", "cdc6400", "--side", "ieee32")
    assert result.status == 1
    assert "cdc6400 stops, and ieee32 does not" in result.out
    assert "traced as the FORTRAN" in fanfold("trace", "negbin", "--side", "python", "--side", "emulator").err
    assert fanfold("trace", "binom", "--side", "exact").status == 2
    assert fanfold("trace", "binom", "--side", "exact", "--side", "ge635", "--digits", "nan").status == 2


# 0.1 + 0.6 - 0.7 is 0, and 5.96e-8 in binary32. (1 + 0.0001) - 1 keeps 3.8 of its 7.2 digits.
RESIDUE = ("A=0.1", "B=0.6", "C=0.7", "R=A+B-C")
REAL_LOSS = ("U=1.0", "V=U+0.0001", "D=V-U", "PRINT *,D")


def losses_of(folder, *statements):
    found = traced(write_source(folder, *statements), "ieee32", "exact")["losses"]
    return [(loss["text"].strip(), loss["digits"], loss["residue"]) for loss in found]


@pytest.mark.parametrize(
    "use",
    [(), ("R=R*R",), ("S=R*R+R*R", "R=SQRT(S)"), ("R=R/1.2E-7",), ("R=ABS(R)", "R=ALOG10(R+R)"), ("R=1.0+R",)],
    ids=" ".join,
)
def test_a_residue_comes_after_every_real_loss_whatever_is_made_of_it(tmp_path, use):
    found = losses_of(tmp_path, *RESIDUE, *use, "PRINT *,R", *REAL_LOSS)
    assert sorted(found[:-1]) == [("D=V-U", digits(3.4), False), ("V=U+0.0001", digits(3.4), False)]
    assert [text for text, _, residue in found if residue] == ["R=A+B-C"] == [found[-1][0]]


def test_the_sine_of_pi_is_a_residue(tmp_path):
    assert [loss[::2] for loss in losses_of(tmp_path, "P=4.0*ATAN(1.0)", "S=SIN(P)", "PRINT *,S")] == [
        ("S=SIN(P)", True)
    ]


def test_a_residue_that_spoils_a_real_number_is_charged_there_with_that_much(tmp_path):
    # 1.0000596 for 1: a thousand times the unit of rounding.
    found = losses_of(tmp_path, *RESIDUE, "Y=1.0+1000.0*R", "PRINT *,Y")
    assert found[0] == ("Y=1.0+1000.0*R", digits(3.0), False)


def test_a_sum_that_takes_in_a_residue_is_not_said_to_cancel(tmp_path):
    source = write_source(tmp_path, *RESIDUE, "Y=1.0+1000.0*R", "PRINT *,Y", *REAL_LOSS)
    causes = {loss["text"].strip(): loss["cause"] for loss in traced(source, "ieee32", "exact")["losses"]}
    assert (causes["Y=1.0+1000.0*R"], causes["D=V-U"]) == ("earlier cancellation", "cancellation")


def test_a_small_true_value_is_no_residue(tmp_path):
    found = losses_of(tmp_path, *RESIDUE[:3], "R=A+B-C+1.0E-20", "E=1.0E-20", "S=A+E+B-C", "PRINT *,S")
    assert found[0] == ("S=A+E+B-C", digits(7.2), False)


def test_a_card_with_residues_and_real_losses_is_listed_with_the_real_ones(tmp_path):
    cards = ("DIMENSION C(2)", "DATA C/0.7,0.6999/", "A=0.1", "B=0.6", "DO 1 I=1,2", "R=A+B-C(I)", "1: PRINT *,R")
    assert losses_of(tmp_path, *cards) == [("R=A+B-C(I)", digits(3.7), False)]


def test_a_sign_that_a_residue_chose_is_no_loss_of_the_next_product(tmp_path):
    found = losses_of(tmp_path, *RESIDUE, "T=A/3.0", "S=SIGN(T,1.0E-20-ABS(R))", "P=S*2.0", "PRINT *,P")
    assert "P=S*2.0" not in [text for text, _, _ in found]


def test_residues_are_named_in_one_line(tmp_path):
    source = write_source(tmp_path, *RESIDUE, "PRINT *,R", *REAL_LOSS)
    out = fanfold("trace", source, "--side", "ieee32", "--side", "exact").out
    assert "R=A+B-C" not in out.partition("lose most digits")[2]
    assert out.endswith("true value is zero and has no digits to lose: MAIN, card 4.\n")
