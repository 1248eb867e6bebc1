"""What old programs relied on though no standard promised it: stray subscripts, mixed types, and going on after faults.

Each expected value follows from FORTRAN's order of storage, from a machine's character code, or from IEEE 754.
"""

import pytest

import fanfold
from tests.translation.test_shapes import cards

CASES = {
    "a division by zero gives an infinity or a NaN": (
        "S=0.; N=0; X=F(S); Y=S/FLOAT(N); WRITE(6,1) X,Y; 1 FORMAT(1X,2F9.1); END; FUNCTION F(Z); F=1./Z; END",
        {"numbers": "numpy"},
        "Infinity NaN",
    ),
    "a subscript strays into the rest of COMMON": (
        "COMMON J,K(2),X; J=1; X=0.; K(2)=3; I=0; WRITE(6,1) K(I),K(I+3); 1 FORMAT(1X,2I3); END",
        {"numbers": "numpy"},
        "1 0",
    ),
    "a REAL array serves as INTEGERs": (
        "DIMENSION W(2); W(1)=1.; CALL S(W,X); WRITE(6,1) X; 1 FORMAT(1X,F4.1); END;"
        "SUBROUTINE S(K,L); DIMENSION K(2); L=K(1)+16**5; END",
        {"machine": "ibm360"},
        "2.0",
    ),
    "INTEGER*2 and LOGICAL*1 take a word apart": (
        "INTEGER*2 H(2); LOGICAL*1 B(4); EQUIVALENCE (K,H(1),B(1)); DATA K/4HABCD/; B(1)=B(4); H(2)=65537;"
        "WRITE(6,1) B(1),H; 1 FORMAT(1X,A1,2I7); END",
        {"machine": "ibm360"},
        "D -15166 1",
    ),
    "ENCODE and DECODE": (
        "DIMENSION T(2); ENCODE(6,1,T) 12,34; DECODE(6,2,T) K; WRITE(6,2) K; 1 FORMAT(2I3); 2 FORMAT(1X,I5); END",
        {"machine": "cdc6400"},
        "12034",
    ),
    "a routine that is missing is never called": (
        "K=1; IF(K.EQ.2) CALL GONE(K); WRITE(6,1) K; 1 FORMAT(1X,I2); END",
        {"machine": "ibm360"},
        "1",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_the_translation_prints_what_the_machine_did(case, tmp_path):
    source, options, expected = CASES[case]
    (proof,) = fanfold.translate(cards(source), tmp_path / "out", decks=[[]], **options).proofs
    assert (proof.difference, proof.stop) == (None, None)
    assert (tmp_path / "out" / "tests" / "deck1.out").read_text().split() == expected.split()
