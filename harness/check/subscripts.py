"""A digit where the index of the loop around it is meant: X(1) for X(I)."""

from collections import Counter
from collections.abc import Iterator, Sequence

from fanfold.harness.check.findings import LIKELY, POSSIBLE, Cards, Finding
from fanfold.harness.check.likeness import close_look_alikes
from fanfold.language import tree
from fanfold.language.control import within_loops

_Loop = tree.Do | tree.ImpliedDo


def subscript_findings(routine: tree.Routine, cards: Cards) -> Iterator[Finding]:
    forms: Counter[tuple[tree.Symbol, int, str]] = Counter()
    used: set[_Loop] = set()
    digits: list[tuple[tree.Constant, _Loop, tuple[tree.Symbol, int] | None]] = []
    for node, loops in _nodes_with_loops(routine):
        if isinstance(node, tree.Variable):
            used.update(loop for loop in loops if loop.index.symbol is node.symbol and loop.index is not node)
        elif isinstance(node, tree.Element):
            for position, subscript in enumerate(node.subscripts):
                first = subscript.left if isinstance(subscript, tree.Binary) else subscript
                if isinstance(first, tree.Variable):
                    forms[node.symbol, position, first.symbol.name] += 1
                elif isinstance(first, tree.Constant) and not (
                    isinstance(subscript, tree.Binary) and first.text != "1"
                ):
                    forms[node.symbol, position, first.text] += bool(loops)
                    forms[node.symbol, position, "constants"] += first.text != "1"
                    taken = {each.symbol for each in node.subscripts if isinstance(each, tree.Variable)}
                    free = [loop for loop in _alike(first, loops) if loop.index.symbol not in taken]
                    digits += [(first, loop, (node.symbol, position)) for loop in free]
        elif isinstance(node, tree.Assignment) and isinstance(node.value, tree.Constant):
            digits += [(node.value, loop, None) for loop in _alike(node.value, loops)]
    per_loop = Counter(loop for _, loop, _ in digits)
    for digit, loop, slot in digits:
        index = loop.index.symbol.name
        if slot and forms[*slot, "constants"]:
            continue
        if loop not in used and per_loop[loop] <= 2:
            cause, confidence = f"nothing else in the loop on card {loop.place.line} uses {index}", LIKELY
        elif slot and forms[*slot, digit.text] == 1:
            cause, confidence = f"no other loop gives {slot[0].name} a constant there", POSSIBLE
        else:
            continue
        edits = cards.replacing(digit.place, digit.text, index)
        yield Finding(digit.place, "character", f"is this {digit.text} the index {index}? {cause}", confidence, edits)


def _alike(constant: tree.Constant, loops: Sequence[_Loop]) -> list[_Loop]:
    return [loop for loop in loops if loop.index.symbol.name in close_look_alikes(constant.text)]


def _nodes_with_loops(routine: tree.Routine) -> Iterator[tuple[tree.Node, Sequence[_Loop]]]:
    for statement, open_loops in within_loops(routine):
        implied: dict[tree.Node, Sequence[_Loop]] = {}
        for node in tree.walk(statement):
            loops = implied.get(node, open_loops)
            if isinstance(node, tree.ImpliedDo):
                implied.update({inner: [*loops, node] for item in node.items for inner in tree.walk(item)})
            yield node, loops
