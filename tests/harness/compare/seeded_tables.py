"""Makes programs that print tables with numbers of every kind: lost digits, zeros, overflowed fields and labels."""

import random

MACHINE_PAIRS = [("ibm360", "ge635"), ("exact", "univac1108"), ("ibm7094", "exact"), ("cdc6400", "ieee32")]


def source(seed, lines=40):
    choose = random.Random(seed)
    start, step = choose.uniform(0.5, 2), choose.uniform(1.01, 1.1)
    return f"""
      DOUBLE PRECISION D
      X={start:.5f}
      DO 10 I=1,{lines}
      X=X*{step:.5f}
      Y=(X+1000.)-1000.
      Z=(X/3.)*3.-X
      W=1.-FLOAT(I)*0.1/(FLOAT(I)/10.)
      D=DBLE(X)/7.D0
      K=X*1.E5
      H=FLOAT(I)/4.
      V=-Y
      U=X/X*10.-W*9.
      WRITE(6,1) I,X,V,H,U
      WRITE(6,2) K,Y,D,X
      WRITE(6,3) Z,W,X,X
      WRITE(6,4) Y,D
      IF (I.GT.30) WRITE(6,5) Y,X
   10 WRITE(7,1) I,Y,X,Y,X
    1 FORMAT(1X,I4,F14.7,E17.8,F8.2,E15.7)
    2 FORMAT(7H VALUE ,I10,F12.5,D24.15,2PF14.4)
    3 FORMAT(1X,E12.3,F12.8,F6.4,G16.8)
    4 FORMAT(F9.7,D32.22)
    5 FORMAT(1H+,150X,F12.6,T60,F12.7)
      END
"""
