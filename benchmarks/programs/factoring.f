C     CHOLESKY'S METHOD IN FORTRAN 77, IN THE STYLE OF A LIBRARY
      PROGRAM FACTOR
      INTEGER LDA
      PARAMETER (LDA=100)
      REAL A(LDA,LDA)
      READ(*,'(2I5)') LAPS,N
      DO 30 LAP=1,LAPS
         DO 20 J=1,N
            DO 10 I=1,J
               IF (I.EQ.J) THEN
                  A(I,J)=2.
               ELSE
                  A(I,J)=1./REAL(I+J+LAP)
               END IF
   10       CONTINUE
   20    CONTINUE
         CALL CHOLES('UPPER',N,A,LDA)
   30 CONTINUE
      WRITE(*,'(1X,E16.7)') A(N,N)
      END
      SUBROUTINE CHOLES(UPLO,N,A,LDA)
      CHARACTER*(*) UPLO
      REAL A(LDA,*)
      IF (UPLO(1:1).NE.'U') STOP 1
      DO 20 J=1,N
         DO 10 K=1,J-1
            A(K,J)=(A(K,J)-DOT(K-1,A(1,K),A(1,J)))/A(K,K)
   10    CONTINUE
         A(J,J)=SQRT(MAX(A(J,J)-DOT(J-1,A(1,J),A(1,J)),0.))
   20 CONTINUE
      END
      REAL FUNCTION DOT(N,X,Y)
      REAL X(*),Y(*)
      DOT=0.
      DO 10 I=1,N
         DOT=DOT+X(I)*Y(I)
   10 CONTINUE
      END
