"""Hash what a Python file does, by its syntax tree, and list what it imports."""

import ast
import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import cache
from pathlib import Path

# Only a person reads the arguments of these calls and keywords.
_MESSAGE_CALLS = {"print", "warn", "inform"}
_MESSAGE_KEYWORDS = {"label", "description", "help"}
_PROSE = re.compile(r"[^\W\d].*\s|\s.*[^\W\d]", re.DOTALL)
# With one of these, a file can reach a function without naming it.
_REFLECTION = {"globals", "locals", "vars", "eval", "exec", "getattr", "__dict__"}


class Ignore(IntEnum):
    """The text that a hash leaves out. Each level includes those below."""

    NOTHING = 0
    # This leaves out the strings in a `raise`, and in a call of `print`, `warn` or `inform`.
    MESSAGES = 1
    # This also leaves out labels, and any string with a word and a space. Contest computes nothing
    # from such strings.
    PROSE = 2


@dataclass(frozen=True, eq=False)
class Source:
    """A Python file, with its hash at each level of `Ignore`."""

    file: Path
    hashes: dict[Ignore, str]
    # Each module that it may import is given as its number of leading dots and its dotted name.
    imports: list[tuple[int, str]]


@cache
def read_source(file: Path, only: str | None = None) -> Source:
    """Parse and hash a file. With `only`, leave out what the function of that name cannot reach."""
    tree = ast.parse(file.read_bytes(), file)
    if only:
        _drop_unused(tree, only)
    # Each word of the tree is paired with the lowest level that ignores it.
    words: list[tuple[str, int]] = []
    imports: list[tuple[int, str]] = []
    never = len(Ignore)

    def visit(node: ast.AST, text_level: int, level: int) -> None:
        """Add a node's words. `text_level` applies to its strings, and `level` to the rest."""
        if isinstance(node, ast.Import | ast.ImportFrom):
            imports.extend(_imported(node))
        elif isinstance(node, ast.Raise) or _is_message_call(node):
            text_level = Ignore.MESSAGES
        elif isinstance(node, ast.keyword) and node.arg in _MESSAGE_KEYWORDS:
            text_level = min(text_level, Ignore.PROSE)
        elif (text := _text_of(node)) is not None:
            words.append(("text", level))
            level = min(level, text_level, Ignore.PROSE if _PROSE.search(text) else never)
        words.append((type(node).__name__, level))
        for name in node._fields:
            value = getattr(node, name, None)
            # Empty fields differ between versions of Python.
            for item in value if type(value) is list else () if value is None else (value,):
                if type(item) is ast.Expr and type(item.value) is ast.Constant:
                    continue
                words.append((name, level))
                if isinstance(item, ast.AST):
                    visit(item, text_level, level)
                else:
                    words.append((repr(item), level))
        words.append((";", level))

    visit(tree, never, never)
    kept = {
        ignore: " ".join([word for word, level in words if level > ignore]) for ignore in Ignore
    }
    hashes = {ignore: hashlib.sha256(text.encode()).hexdigest() for ignore, text in kept.items()}
    return Source(file, hashes, imports)


def _is_message_call(node: ast.AST) -> bool:
    if not isinstance(node, ast.Call):
        return False
    return getattr(node.func, "id", getattr(node.func, "attr", None)) in _MESSAGE_CALLS


def _text_of(node: ast.AST) -> str | None:
    """Return the literal part of a string or an f-string, and None for any other node."""
    if isinstance(node, ast.JoinedStr):
        return "".join(_text_of(part) or "" for part in node.values)
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else None


def _imported(node: ast.Import | ast.ImportFrom) -> Iterator[tuple[int, str]]:
    """Yield the modules that an import statement may load, as (leading dots, name)."""
    if isinstance(node, ast.Import):
        yield from ((0, alias.name) for alias in node.names)
    else:
        yield node.level, node.module or ""
        yield from ((node.level, f"{node.module or ''}.{alias.name}") for alias in node.names)


def _drop_unused(tree: ast.Module, entry: str) -> None:
    """Remove the plain functions that nothing reaches from `entry`, and the imports only they use.

    Every other statement runs when the file is loaded, and so stays.
    """
    unused = [
        one for one in tree.body if isinstance(one, ast.FunctionDef) and not one.decorator_list
    ]
    used = {entry}.union(*(_names_in(one) for one in tree.body if one not in unused))
    while reached := [one for one in unused if one.name in used]:
        used = used.union(*map(_names_in, reached))
        unused = [one for one in unused if one not in reached]
    if used & _REFLECTION:
        return
    unneeded = set().union(*map(_names_in, unused)) - used
    body = []
    for statement in tree.body:
        if isinstance(statement, ast.Import | ast.ImportFrom):
            statement.names = [
                alias
                for alias in statement.names
                if (alias.asname or alias.name.partition(".")[0]) not in unneeded
            ]
            if not statement.names:
                continue
        if statement not in unused:
            body.append(statement)
    tree.body = body


def _names_in(statement: ast.stmt) -> set[str]:
    """Return every variable and attribute name that a statement mentions."""
    nodes = list(ast.walk(statement))
    names = {node.id for node in nodes if isinstance(node, ast.Name)}
    return names | {node.attr for node in nodes if isinstance(node, ast.Attribute)}
