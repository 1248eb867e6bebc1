      SUBROUTINE TOTAL(F,A,N,S)
      DIMENSION A(N)
      S=0.
      DO 10 I=1,N
      A(I)=F(A(I))
   10 S=S+A(I)
      END
      FUNCTION HALF(X)
      HALF=X/2.
      END
      SUBROUTINE TALLY
      COMMON /COUNTS/ W(2)
      DATA NCALL/0/
      NCALL=NCALL+1
      W(2)=7.
      WRITE(6,10) NCALL
   10 FORMAT(5H CALL,I3)
      END
      SUBROUTINE UNUSED(X)
      X=X+1.
      END
