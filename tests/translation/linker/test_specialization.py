"""Known values are folded, and what is then dead is removed, but nothing that has an effect."""

import ast

import pytest

from fanfold.translation.linker.specialization import Facts, specialize

FACTS = Facts({"console.strict": False, "job.standard": 77}, frozenset({"set_up"}), {"plot": "plots"})


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("if self._console.strict: return 1\nreturn 2", "return 2"),
        ("if job.standard == 77: return 1\nreturn 2", "return 1"),
        ("old = job.standard != 77\nreturn a if old else b", "return b"),
        ("if a and console.strict: b()", "pass"),
        ("if a() and console.strict: b()", "if a() and False: b()"),
        ("return a and console.strict", "return a and False"),
        ("return other.strict", "return other.strict"),
        ("if a:\n job.plot()\n b()\nc()", "if a: raise left_out('plots')\nc()"),
    ],
)
def test_folding(before, after):
    def function(body, name="f"):
        return ast.parse(f"def {name}():\n " + body.replace("\n", "\n ")).body[0]

    def words(node):
        return ast.dump(node).replace("GlobalName", "Name").replace(", cause=None", "")

    specialize(node := function(before), FACTS)
    assert words(node) == words(function(after))
    specialize(node := function("return console.strict", "set_up"), FACTS)
    assert "strict" in words(node)
