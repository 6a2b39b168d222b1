"""The kernel's mutants: those of mutmut's operators, and those of two more for a verifier."""

import ast
import importlib
import inspect
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import libcst as cst
import libcst.matchers as m
from libcst.metadata import MetadataWrapper, ParentNodeProvider, PositionProvider
from mutmut.mutation.mutators import mutation_operators

OPPOSITES = {"lower": "upper", "min": "max", "all": "any"}
OPPOSITES |= {value: key for key, value in OPPOSITES.items()}
# The arguments from this place on are the text of a message, or a price on the meter.
IGNORED_FROM = {"require": 2, "prove_positive": 2, "prove_definite": 2, "within": 2}
IGNORED_FROM |= {"Rejected": 1, "Undecided": 1, "error": 0, "in_interval": 3, "check_labels": 2}
IGNORED_FROM |= {"check_positive": 1, "projector": 1, "metered": 1, "spend": 0}
IGNORED_FROM |= {"check": 1, "_check_loss": 1, "dimension_of": 1, "check_element": 3}


def _callee(call):
    name = call.func.attr if isinstance(call.func, cst.Attribute) else call.func
    return name.value if isinstance(name, cst.Name) else ""


def remove_check(node):
    """Drop a `raise` or a call made only for its effect, or let a checked value through."""
    if isinstance(node, cst.Raise):
        yield cst.Pass()
    elif m.matches(node, m.Expr(m.Call())):
        if _callee(node.value) != "spend":
            yield cst.Pass()
    elif isinstance(node, cst.Call) and _callee(node) in ("in_interval", "check_positive"):
        yield node.args[0].value
    elif isinstance(node, cst.Call) and _callee(node) == "bounded":
        yield node.func.value


def turn_round(node):
    """Round the other way, take the other extreme, or lose a conjugate, transpose or radius."""
    name = _callee(node)
    if name in OPPOSITES and isinstance(node.func, cst.Name):
        other = cst.Name(OPPOSITES[name])
        if name in ("lower", "upper"):  # the module may not import the other one
            other = cst.parse_expression(f"(lambda x: -{name}(-x))")
        yield node.with_changes(func=other)
    elif name in ("conjugate", "transpose"):
        yield node.func.value
    elif name in ("widen", "abs", "dagger"):
        yield node.args[0].value.with_changes(lpar=[cst.LeftParen()], rpar=[cst.RightParen()])


OPERATORS = [
    *mutation_operators,
    (cst.CSTNode, "removal", remove_check),
    (cst.Call, "direction", turn_round),
]


@dataclass(frozen=True)
class Mutant:
    id: str  # free of line numbers, so that it outlasts edits elsewhere
    kind: str
    path: str
    function: str
    lines: range
    source: str

    def apply(self):
        """Swap the function's code in this process. No file changes."""
        module = importlib.import_module(self.path.removesuffix(".py").replace("/", "."))
        target, code = module, compile(self.source, self.path, "exec")
        for name in self.function.split("."):
            target = getattr(target, name)
            code = next(c for c in code.co_consts if getattr(c, "co_name", None) == name)
        getattr(target, "cache_clear", lambda: None)()
        target = inspect.unwrap(getattr(target, "fget", getattr(target, "func", target)))
        target.__code__ = code
        if target.__defaults__:
            nodes = ast.walk(ast.parse(self.source))
            node = next(n for n in nodes if isinstance(n, ast.FunctionDef) and n.name == name)
            values = (ast.unparse(value) for value in node.args.defaults)
            target.__defaults__ = tuple(eval(value, vars(module)) for value in values)  # noqa: S307


def _is_ignored(chain):
    for node, parent in pairwise(chain):
        if isinstance(node, cst.Annotation | cst.Decorator):
            return True
        if m.matches(node, m.Assign([m.AssignTarget(m.Name("message"))])):
            return True
        if isinstance(parent, cst.Call):
            first = IGNORED_FROM.get(_callee(parent), len(parent.args))
            if node in parent.args[first:]:
                return True
    return False


def _mutants_of(path, disabled):
    text = Path(path).read_text("utf-8")
    wrapper, rows = MetadataWrapper(cst.parse_module(text)), text.split("\n")
    parents, places = wrapper.resolve(ParentNodeProvider), wrapper.resolve(PositionProvider)
    code, seen = wrapper.module.code_for_node, {}
    for node in places:
        chain = [node]
        while chain[-1] in parents:
            chain.append(parents[chain[-1]])
        scopes = [n for n in reversed(chain) if isinstance(n, cst.ClassDef | cst.FunctionDef)]
        outer = next((n for n in scopes if isinstance(n, cst.FunctionDef)), None)
        if outer is None or _is_ignored(chain):
            continue
        function = ".".join(n.name.value for n in scopes[: scopes.index(outer) + 1])
        whole = places[next(n for n in chain if isinstance(n, cst.BaseStatement))]
        for node_type, kind, operator in OPERATORS:
            if kind in disabled or not isinstance(node, node_type):
                continue
            for changed in operator(node):
                source = _replace(rows, places[node], node, code(changed))
                line = places[node].start.line
                change = " ".join(f"{code(node)} → {code(changed)}".split())
                name = f"{path}:{function}: {rows[line - 1].strip()} ⟦{change}⟧"
                seen[name] = seen.get(name, 0) + 1
                lines = range(whole.start.line, whole.end.line + 1)
                yield Mutant(f"{name} #{seen[name]}", kind, path, function, lines, source)


def _replace(rows, place, node, new):
    """A node's place leaves out its own parentheses, but its code has them."""
    text = "\n".join(rows)
    start, end = (
        sum(len(row) + 1 for row in rows[: at.line - 1]) + at.column
        for at in (place.start, place.end)
    )
    if getattr(node, "lpar", ()):
        new = f"({new})"
    return text[:start] + new + text[end:]


def mutants(settings):
    paths = (Path(folder).rglob("*.py") for folder in settings["source_paths"])
    for path in sorted(path.as_posix() for found in paths for path in found):
        yield from _mutants_of(path, settings["disable_mutation_types"])
