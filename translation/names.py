"""Makes Python names, strings and comments from FORTRAN's."""

import ast
import keyword
import re
from collections.abc import Iterable
from functools import cache
from importlib.resources import files

COPIED_MODULES = ("arrays", "bits", "characters", "codings", "numerics", "machine_numerics")
_OWN_NAMES = """abs bool complex float int len max min ord chr range map list tuple str np machine integer real double
io Io Text Any Callable state State saved record items partial dataclass field fanfold self _
Complex ALPHABET group result_length
not_in_source as_integer as_integer_2 as_real as_double as_complex as_double_complex as_logical as_logical_1"""
_DIRECTIVE = re.compile(r"noqa|(fmt|type|ruff|isort|yapf|mypy|flake8|pyright|pragma)\s*:|coding[:=]", re.IGNORECASE)


@cache
def runtime_text(module: str) -> str:
    """Return the source of a module of `runtime`, with the imports that it has in a package."""
    text = files("fanfold.translation.runtime").joinpath(f"{module}.py").read_text("utf-8")
    text = text.replace("fanfold.translation.runtime.complex_numbers", "fanfold.translated")
    return text.replace("from fanfold.translation.runtime.", "from ._")


@cache
def runtime_names(module: str) -> frozenset[str]:
    """Return the public names that a module of `runtime` defines."""
    body = ast.parse(runtime_text(module)).body
    targets = (node for each in body if isinstance(each, ast.Assign) for node in ast.walk(each.targets[0]))
    names = {each.name for each in body if isinstance(each, ast.FunctionDef | ast.ClassDef)}
    names |= {each.id for each in targets if isinstance(each, ast.Name)}
    return frozenset(name for name in names if not name.startswith("_"))


class Names:
    """Gives out the names of one scope. None is a keyword, or a name that generated code relies on."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = set(taken)
        self._reserved = {*keyword.kwlist, *_OWN_NAMES.split()}.union(*map(runtime_names, COPIED_MODULES))

    def new(self, wanted: str) -> str:
        """Return an unused name that is as like this one as may be."""
        stem = re.sub(r"[^A-Za-z0-9_]", "_", wanted)
        stem = "ell" if stem == "l" else f"v{stem}" if stem.startswith("__") or not stem.isidentifier() else stem
        name, count = f"{stem}_" if stem in self._reserved else stem, 1
        while name in self._taken:
            count += 1
            name = f"{stem}_{count}"
        self._taken.add(name)
        return name


def _printable(text: str) -> str:
    return "".join(each if each.isprintable() else " " for each in text).rstrip()


def comment(text: str) -> str:
    """Return a comment that no tool takes for a directive."""
    plain = _DIRECTIVE.sub(lambda found: f"{found[0][0]} {found[0][1:]}", _printable(text).strip())
    return f"# {plain}"


def docstring(lines: Iterable[str], margin: str = "") -> str:
    """Return a docstring of these lines."""
    escaped = [
        _printable(line).replace("\\", "\\\\").replace('"', '\\"') for each in lines for line in each.split("\n")
    ]
    text = "\n".join(margin + line if line else "" for line in escaped).strip()
    return f'{margin}"""{text}\n{margin}"""' if "\n" in text else f'{margin}"""{text}"""'
