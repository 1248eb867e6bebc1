"""`fanfold identify`: which machine printed a page.

The page's numbers are read with allowance for OCR errors, and a beam search finds each in every machine's run. Machines
are ranked by how many they reproduce. One fits if its misses look like misreadings, which strike any digit, and not
like another arithmetic, which strikes the last ones. Viterbi's method finds where a printout changes machine.

A page may be long, so its numbers are held in arrays, and the beam search is kept for the places where it is needed.
"""
