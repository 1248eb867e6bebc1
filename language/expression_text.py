"""Writes an expression of the syntax tree as FORTRAN, without blanks. The tree keeps the source's parentheses."""

from collections.abc import Iterable

from fanfold.language import ast


def expression_text(node: ast.Expression | ast.Triplet) -> str:
    """Return the text of an expression."""
    match node:
        case ast.Variable() | ast.WholeArray() | ast.Procedure():
            return node.symbol.name
        case ast.Element(subscripts=parts) | ast.Section(subscripts=parts) | ast.FunctionCall(arguments=parts):
            return _applied(node.symbol.name, parts)
        case ast.IntrinsicCall():
            return _applied(node.intrinsic.name, node.arguments)
        case ast.StatementCall():
            return _applied(node.function.name, node.arguments)
        case ast.Substring():
            first, last = (expression_text(bound) if bound else "" for bound in (node.first, node.last))
            return f"{expression_text(node.parent)}({first}:{last})"
        case ast.Triplet():
            return ":".join(map(expression_text, (node.first, node.last, node.step)))
        case ast.Parentheses():
            return _applied("", [node.inner])
        case ast.Unary():
            return node.operator + expression_text(node.operand)
        case ast.Binary() | ast.Comparison():
            return expression_text(node.left) + node.operator + expression_text(node.right)
        case _:
            return _constant_text(node)


def _constant_text(node: ast.Expression) -> str:
    match node:
        case ast.Constant(text=text) | ast.NamedConstant(name=text):
            return text
        case ast.ComplexConstant():
            return _applied("", [node.real, node.imaginary])
        case ast.LogicalConstant():
            return ".TRUE." if node.value else ".FALSE."
        case ast.TextConstant():
            return f"{len(node.text)}{node.form}{node.text}"
        case ast.CharacterConstant():
            return "'" + node.text.replace("'", "''") + "'"
    assert isinstance(node, ast.BitsConstant)
    return f"Z'{node.value:X}'" if node.radix == 16 else f"O'{node.value:o}'"


def _applied(name: str, parts: Iterable[ast.Expression | ast.Triplet]) -> str:
    return f"{name}({','.join(map(expression_text, parts))})"
