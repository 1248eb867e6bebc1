"""Configures Sphinx for `make docs`. It reads from the root, so the same links work on the site and in a clone."""

import sys
from pathlib import Path

sys.path[:0] = [str(Path(__file__).parent), str(Path(__file__).parents[2])]

project = "fanfold"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "navigation", "api_reference"]

root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/**.md", "fortran_original/README.md"]
exclude_patterns = [".*", "build", "src", "tests"]

myst_heading_anchors = 4
smartquotes_action = "D"  # dashes only: a quotation mark may be part of what the reader must type
highlight_language = "text"

default_role = "py:obj"  # in a docstring, `name` is code, and a link if the name is public
autodoc_typehints = "none"  # the docstrings give the types, and many annotations name private classes
add_module_names = False  # a heading gives the module, and the modules of returned objects are private
napoleon_google_docstring = False
napoleon_use_param = False  # this and the next keep several names that share a description on one line
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = "fanfold"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_show_copyright = False
html_copy_source = False
