"""`verify` names the corrections made since a record, and a libm that is not the record's."""

import json
import os
import shutil
import subprocess

import pytest

from fanfold import machine
from fanfold.emulation.machines import MACHINES
from fanfold.emulation.target.corrections import SHARED, Correction
from fanfold.harness.archive.libm import functions_in
from tests.environment import DATA
from tests.harness.archive.test_archive import resealed
from tests.harness.command import fanfold, start, write_source

VERSION_2 = DATA / "archive" / "version-2.json"
SINE = ("X = SIN(0.5) + EXP(0.5)", "WRITE (6, 1) X", "1: FORMAT (1X, F12.8)", "STOP")
# Another libm, whose sinf is one part in a million too large.
OTHER_SINF = "double sin(double); float sinf(float x) { return sin(x) * 1.000001; }"


def archived(folder, statements, *options):
    return json.loads(fanfold("archive", write_source(folder, *statements), *options).out)


def verified_with_another_result(record, folder):
    record["outputs"][0]["records"].append(" MORE")
    path = resealed(record, folder / "r.json")
    status, out, _ = fanfold("verify", path)
    assert status == 1
    return out, json.loads(fanfold("verify", path, "--json").out)


def as_version_1(record):
    return {key: value for key, value in record.items() if key not in ("revision", "corrections", "libm")} | {
        "version": 1
    }


def test_a_version_2_record_opens_and_holds_in_every_release():
    assert json.loads(VERSION_2.read_text())["version"] == 2
    status, out, _ = fanfold("verify", VERSION_2)
    assert (status, out.partition(":")[0], "correct" in out) == (0, "The record holds", False)


def test_a_correction_is_never_renamed_or_removed():
    stored = json.loads(VERSION_2.read_text())["corrections"]
    assert {*stored} <= {correction.name for correction in machine("ieee32").spec.all_corrections}


def test_one_name_means_one_correction():
    corrections = {each for name in MACHINES for each in machine(name).spec.all_corrections}
    assert len({each.name for each in corrections}) == len(corrections)
    assert all(word == "".join(word.upper().split()) for each in corrections for word in each.keywords)


def test_an_older_record_is_told_the_corrections_that_bear_on_its_program(tmp_path):
    program = ("WRITE (9) X", "END FILE 9", "BACK SPACE 9", *SINE)
    out, answer = verified_with_another_result(as_version_1(archived(tmp_path, program)), tmp_path)
    names = [each["name"] for each in answer["corrections"]]
    assert ("tape-positioning" in names, "generic-functions" in names) == (True, False)
    assert f"from revision 1 to {machine('ibm360').spec.revision}" in out
    assert f"tape-positioning: {SHARED[0].summary}" in out


def test_a_record_of_this_revision_blames_no_correction(tmp_path):
    out, answer = verified_with_another_result(archived(tmp_path, ("REWIND 9", *SINE)), tmp_path)
    assert (answer["corrections"], answer["libm"]) == ([], None)
    assert answer["revision"]["recorded"] == answer["revision"]["now"] > 1
    assert "No correction" in out


def test_a_borrowed_arithmetic_brings_its_corrections_and_leaves_the_machines(tmp_path, monkeypatch):
    borrower = machine("ge635+cdc6400")
    record = archived(tmp_path, SINE, "--machine", "ge635", "--arithmetic", "cdc6400")
    lender, own = machine("cdc6400").spec, machine("ge635").spec
    assert record["corrections"] == [each.name for each in (*SHARED, *own.corrections, *lender.arithmetic.corrections)]
    later = Correction("later", "SIN is corrected.", ("SIN",)), Correction("other", "TAN is corrected.", ("TAN",))
    arithmetic = lender.arithmetic._replace(corrections=lender.arithmetic.corrections + later)
    monkeypatch.setattr(borrower, "spec", borrower.spec._replace(arithmetic=arithmetic))
    _, answer = verified_with_another_result(record, tmp_path)
    assert [each["name"] for each in answer["corrections"]] == ["later"]
    assert answer["revision"]["now"] == record["revision"] + 2


def test_a_record_with_a_later_correction_asks_for_an_upgrade(tmp_path):
    record = archived(tmp_path, SINE)
    record["corrections"].append("yet-to-come")
    assert "lacks: yet-to-come. Upgrade" in verified_with_another_result(record, tmp_path)[0]


def test_a_record_with_a_later_option_asks_for_an_upgrade(tmp_path):
    record = archived(tmp_path, SINE)
    record["options"]["yet_to_come"] = True
    status, _, err = fanfold("verify", resealed(record, tmp_path / "r.json"))
    assert (status, "option yet_to_come" in err, "upgrade" in err) == (2, True, True)


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler to make another libm")
@pytest.mark.parametrize("options", [("--machine", "ieee32"), ("--machine", "ibm360", "--arithmetic", "ieee32")])
def test_another_libm_is_named_with_the_function_that_differs(tmp_path, options):
    library = tmp_path / "other.so"
    build = ["cc", "-shared", "-fPIC", "-fno-builtin", "-xc", "-", "-o", library, "-lm"]
    subprocess.run(build, input=OTHER_SINF, text=True, check=True)
    with start("archive", write_source(tmp_path, *SINE), *options, env={**os.environ, "LD_PRELOAD": library}) as child:
        (tmp_path / "r.json").write_text(child.communicate(timeout=120)[0])
    status, out, _ = fanfold("verify", tmp_path / "r.json")
    assert (status, "takes sin from this computer's libm" in out, "likely cause" in out) == (1, True, True)


def test_a_libm_that_cannot_be_compared_is_only_a_possible_cause(tmp_path):
    record = archived(tmp_path, SINE, "--machine", "ieee64")
    assert "does not say which libm" in verified_with_another_result(as_version_1(record), tmp_path)[0]
    record["libm"]["name"] = "musl"
    assert "another (musl). The two agree" in verified_with_another_result(record, tmp_path)[0]


def test_a_program_without_library_functions_does_not_depend_on_libm(tmp_path):
    assert archived(tmp_path, ("X = SQRT(2.0)**3", *SINE[1:]), "--machine", "ieee32")["libm"] is None


@pytest.mark.parametrize(
    ("code", "functions"),
    [("X=Y**22", []), ("X=Y**22.5", ["power"]), ("X=DCOTAN(Y)", ["tan"]), ("X=ALOG10(Y)", ["log10"]), ("SINE=1", [])],
)
def test_the_functions_that_a_source_may_call(code, functions):
    assert functions_in(code) == functions
