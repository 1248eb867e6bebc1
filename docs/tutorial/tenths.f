      SUM = 0.0
      DO 10 I = 1, 10000
   10 SUM = SUM + 0.1
      WRITE (6,20) SUM
   20 FORMAT (1X, F9.4)
      END
