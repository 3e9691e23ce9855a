"""The little MATLAB that case files use: tables of numbers, and arithmetic on their columns. Nothing is executed."""

import ast
import operator
import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from underlay.loaders.formats.common.fields import Malformed, shown

Matrix = NDArray[np.float64]

_COLUMNS = (
    "PQ PV REF NONE",
    "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN",
    "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN",
    "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS",
)
COLUMN = {name: number for names in _COLUMNS for number, name in enumerate(names.split(), 1)}
"""MATPOWER's named constants; columns count from 1."""
_USED = {"baseMVA", "bus", "gen", "branch", "dcline"}
_TOKEN = re.compile(
    r"""(?P<skip>^[ \t]*%\{[ \t]*\n(?s:.*?)(?:^[ \t]*%\}[ \t]*$|\Z)|[%#].*|\.\.\..*\n?)"""
    r"""|(?<![\w)\].])'(?:[^'\n]|'')*'|"[^"\n]*"|(?P<open>[\[{(])|(?P<close>[\]})])|(?P<end>[;\n])""",
    re.MULTILINE,
)
_HARMLESS = re.compile(r"function\b.*|end(function)?|define_constants|\[[\w\s,~]*\]\s*=\s*idx_\w+(\(\))?", re.DOTALL)
_ASSIGNMENT = re.compile(r"(?:(\w+)\.)?([\w.]+)\s*(\([^=]*\))?\s*=(?!=)\s*(.+)", re.DOTALL)
_OPERATORS: dict[type[ast.operator], Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
_FUNCTIONS = {"sqrt": np.sqrt, "sin": np.sin, "cos": np.cos, "tan": np.tan, "acos": np.arccos, "abs": np.abs}
_EVERY = "every_"
_LONGEST_EXPRESSION = 500


class Script:
    """The case's fields after all of its statements, with those that change units among them."""

    def __init__(self, text: str) -> None:
        self.fields: dict[str, Matrix] = {}
        self.conversions = 0
        self.unread: list[str] = []
        constants = {**COLUMN, "pi": np.pi}
        self._variables: dict[str, Matrix] = {name: np.full((1, 1), float(v)) for name, v in constants.items()}
        self._struct = ""
        for line, statement in _statements(text):
            try:
                with np.errstate(all="ignore"):
                    self._run(statement)
            except Malformed as fault:
                raise Malformed(f"line {line}: {fault}") from None
            except (SyntaxError, ValueError, LookupError, RecursionError, OverflowError):
                raise Malformed(
                    f"line {line}: Underlay does not follow the MATLAB statement {shown(statement)}, which may change "
                    "the case; write the case out again with MATPOWER's savecase"
                ) from None

    def _run(self, statement: str) -> None:
        if _HARMLESS.fullmatch(statement):
            return
        if not (assignment := _ASSIGNMENT.fullmatch(statement)):
            raise SyntaxError
        struct, name, index, value = assignment.groups()
        if name not in _USED and (struct or value[0] in "'\"{"):
            if struct and name != "version":
                self.unread.append(name)
            return
        if name in _USED and not self.fields:
            self._struct = struct or ""  # the first format had plain variables
        target = self.fields if name in _USED and (struct or "") == self._struct else self._variables
        if struct and target is not self.fields:
            raise SyntaxError
        if index:
            call = _parsed(f"{name}{index}")
            target[name][self._cells(target[name], call)] = self._value(_parsed(value))
            self.conversions += 1
        else:
            is_table = value[0] == "[" and value[-1] == "]"
            target[name] = self._table(name, value[1:-1]) if is_table else self._value(_parsed(value)).copy()

    def _table(self, name: str, body: str) -> Matrix:
        rows = [cells for row in re.split(r"[;\n]", body) if (cells := row.replace(",", " ").split())]
        for number, row in enumerate(rows, 1):
            if len(row) != len(rows[0]):
                raise Malformed(f"row {number} of {name} has {len(row)} values, and its first row has {len(rows[0])}")
        values = [[self._cell(cell, name, number) for cell in row] for number, row in enumerate(rows, 1)]
        return np.array(values, dtype=np.float64).reshape(len(rows), len(rows[0]) if rows else 0)

    def _cell(self, cell: str, name: str, row: int) -> float:
        try:
            return float(cell)
        except ValueError:
            try:
                return float(self._value(_parsed(cell)).item())
            except (SyntaxError, ValueError, LookupError):
                raise Malformed(f"row {row} of {name} holds {shown(cell)}, which is not a number") from None

    def _value(self, node: ast.expr) -> Matrix:
        match node:
            case ast.Constant(value=int() | float() as number):
                return np.full((1, 1), float(number))
            case ast.Name(id=name):
                return self.fields[name] if not self._struct and name in self.fields else self._variables[name]
            case ast.Attribute(value=ast.Name(id=self._struct), attr=name):
                return self.fields[name]
            case ast.List(elts=[_, *_] as parts):
                return np.hstack([self._value(part) for part in parts])
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return -self._value(operand)
            case ast.BinOp(op=ast.Pow(), right=ast.BinOp(op=ast.Pow())):
                raise SyntaxError  # MATLAB groups these from the left
            case ast.BinOp(left=left, op=op, right=right):
                return _arithmetic(op, self._value(left), self._value(right))
            case ast.Call(func=ast.Name(id=name), args=[argument]) if name in _FUNCTIONS:
                return np.asarray(_FUNCTIONS[name](self._value(argument)))
            case ast.Call(func=table):
                matrix = self._value(table)
                return matrix[self._cells(matrix, node)]
        raise SyntaxError

    def _cells(self, matrix: Matrix, call: ast.expr) -> tuple[NDArray[np.intp], ...]:
        if not isinstance(call, ast.Call) or len(call.args) != 2:
            raise SyntaxError
        axes = []
        for size, index in zip(matrix.shape, call.args, strict=True):
            every = isinstance(index, ast.Name) and index.id == _EVERY
            numbers = np.arange(1.0, size + 1) if every else self._value(index).ravel()
            if len(numbers) > size or not ((numbers >= 1) & (numbers <= size) & (numbers % 1 == 0)).all():
                raise IndexError
            axes.append(numbers.astype(np.intp) - 1)
        return np.ix_(*axes)


def _arithmetic(op: ast.operator, left: Matrix, right: Matrix) -> Matrix:
    """Only what works cell by cell in MATLAB too, where `*`, `/` and `^` between tables mean something else."""
    if isinstance(op, ast.Add | ast.Sub):
        plain = left.shape == right.shape or 1 in (left.size, right.size)
    else:
        plain = {ast.Mult: 1 in (left.size, right.size), ast.Div: right.size == 1}.get(
            type(op), left.size == right.size == 1
        )
    if not plain:
        raise SyntaxError
    return np.asarray(_OPERATORS[type(op)](left, right))


def _parsed(expression: str) -> ast.expr:
    """MATLAB's arithmetic is Python's but for a few signs, so Python's parser can give its tree."""
    if len(expression) > _LONGEST_EXPRESSION or not re.fullmatch(r"[\w\s.,:()\[\]+\-*/^]+", expression, re.ASCII):
        raise SyntaxError
    if re.search(r"\b\d+[a-df-zA-DF-Z_]|\[[^\]]*[-+]", expression):  # `[a -b]` is two values
        raise SyntaxError
    expression = re.sub(r"\[([\w\s,]*)\]", lambda row: f"[{','.join(row[1].replace(',', ' ').split())}]", expression)
    expression = re.sub(r"\.(?=[*/^])", "", expression).replace("^", "**").replace(":", f" {_EVERY} ")
    return ast.parse(expression.strip(), mode="eval").body


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """Each statement without its comments, and the line that it starts on."""
    text = re.sub(r"\r\n?", "\n", text).rstrip("\x1a") + "\n"
    parts: list[str] = []
    depth = position = 0
    line = first_line = 1
    for token in _TOKEN.finditer(text):
        parts.append(text[position : token.start()])
        position = token.end()
        depth += (token.lastgroup == "open") - (token.lastgroup == "close")
        line += token[0].count("\n")
        if token.lastgroup == "end" and depth <= 0:
            if statement := "".join(parts).strip():
                yield first_line, statement
            parts, first_line, depth = [], line, 0
        else:
            parts.append(" " if token.lastgroup == "skip" else token[0])
    if depth or "".join(parts).strip():
        raise Malformed(f"line {first_line}: the statement never ends; the file may be cut short")
