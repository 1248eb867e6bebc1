"""Makes the site's menu from the manual's index, so that the pages need no markup but Markdown.

Each `##` heading of docs/README.md becomes a part of the menu, and each link that starts a list item an entry in it.
Sphinx warns of any page that the menu lacks, and so `make docs` fails for a page that the index does not list.
"""

import posixpath
import re
import shutil
from pathlib import Path

from sphinx.application import Sphinx

_INDEX = "docs/README.md"


def _menu_part(entries: list[tuple[str, str]], caption: str = "") -> str:
    options = [":hidden:", *([f":caption: {caption}"] if caption else [])]
    return "\n".join(["\n```{toctree}", *options, *(f"{title} <{path}>" for title, path in entries), "```\n"])


def _add_menu(app: Sphinx, name: str, source: list[str]) -> None:
    if name != app.config.root_doc:
        return
    source[0] += _menu_part([("Index of the manual", _INDEX)])
    for section in (app.srcdir / _INDEX).read_text(encoding="utf-8").split("\n## ")[1:]:
        links = re.findall(r"(?m)^- \[(.+?)\]\((.+?)\)", section)
        entries = [(title, posixpath.normpath(f"docs/{path}")) for title, path in links]
        source[0] += _menu_part(entries, caption=section.partition("\n")[0])


def _add_front_page(app: Sphinx, error: Exception | None) -> None:
    """Copy the README's page to index.html, where a web server looks for it."""
    if error is None:
        shutil.copyfile(Path(app.outdir, f"{app.config.root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", _add_menu)
    app.connect("build-finished", _add_front_page)
    return {"parallel_read_safe": True}
