"""`fanfold translate`: writes a translation as a package, and proves it against the engine.

`package` adds to the modules of `translation` what makes them a project, and `readme` describes it. `proof` runs that
package and the engine on each deck. `folder` writes the files, but never over one that the user has edited.

`program` is what a translated program does when it is run by itself. `main` gives that to the packages that import
fanfold, `io_module` links it into those that do not, and `deck_tests` writes the tests of its pages.
`routine_tests` records calls for the tests of its functions, which `routine_test_template` makes.
"""
