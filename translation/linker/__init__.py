"""Links parts of fanfold's own source into one module that runs without fanfold.

It works as a linker and an optimiser do. `definitions` reads our modules, and finds which definition each name means.
`specialization` folds what is known of one program into each definition, and removes the code that is then dead.
`reachability` follows the references from some roots, and keeps only the definitions and members that it meets.
`linking` gives them distinct names, puts them in an order in which they can be loaded, and prints them.
`stand_ins` has plain Python for the few things that cannot be copied, such as the number types of the C extension.
"""
