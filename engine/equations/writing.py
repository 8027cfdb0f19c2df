"""Saving a model as a file that XPPAUT reads as we do.

A line that XPPAUT already reads so is kept as it was typed, with its arrays and its layout.
"""

import itertools
import re
from collections.abc import Iterator, Mapping

from engine.equations.model import TypedModel
from engine.equations.reading.declarations import Declared
from engine.equations.reading.formulas import COMPARISONS, Formula
from engine.equations.reading.lines import RANGE, Line
from engine.parameters import Values

_LONGEST_NAME = 9


def ode_text(model: TypedModel, values: Values, duration: float | None = None) -> str:
    """With the parameters and ranges among `values`, and the model's start."""
    return "\n".join(_Writer(model, values).lines(duration)) + "\n"


class _Writer:
    def __init__(self, model: TypedModel, values: Values) -> None:
        self._model, self._declared, self._values = model, model.declared, values
        self._numbers = {**model.rules.constants, **model.setting(values)}
        self._rates = {f"{name}'": each for name, each in self._declared.named("rate").items()}
        self._names: dict[str, str] = {}
        spellings = self._declared.spellings
        for name in (
            name
            for name in spellings
            if name not in ("i'", *self._rates) or name in model.state_names
        ):
            if len(name) > _LONGEST_NAME or "'" in name:
                stem = name.replace("'", "p")[:_LONGEST_NAME]
                tries = (
                    stem[: _LONGEST_NAME - len(str(k))] + str(k) if k else stem
                    for k in itertools.count()
                )
                self._names[name] = next(
                    each for each in tries if each not in (*spellings, *self._names.values())
                )

    def lines(self, duration: float | None) -> Iterator[str]:
        model, declared = self._model, self._declared
        fixed = declared.named("fixed")
        disordered = list(fixed) != model.rules.order
        items: dict[int, list[Declared]] = {}
        for each in declared.items:
            items.setdefault(id(each.statement.line), []).append(each)
        undeclared = [name for name in model.rules.defaults if name not in declared.named("par")]
        for line in declared.lines:
            own = items.get(id(line), [])
            if own and undeclared:
                yield from (
                    f"par {self._name(name)}={self._numbers[name]!r}" for name in undeclared
                )
                undeclared = []
            if disordered and any(each.statement.kind == "fixed" for each in own):
                yield from (
                    self._statement(fixed.pop(name)) for name in model.rules.order if name in fixed
                )
                yield from self._anew(line, own, but="fixed")
            elif line.plain and not self._names and not any(map(self._changed, own)):
                yield declared.source.text[line.start : line.end].rstrip()
            else:
                yield from self._anew(line, own)
        yield from self._additions(duration)
        yield "done"

    def _additions(self, duration: float | None) -> Iterator[str]:
        model, values = self._model, self._values
        usual = model.rules.graph.evaluated(
            model.rules.starts, parameter=[*model.rules.defaults.values()]
        )
        for name, was, now in zip(
            model.state_names, usual, model.at(values).start.tolist(), strict=True
        ):
            if now != was:
                yield f"init {self._name(name)}={now!r}"
        for each in model.parameters:
            if ends := values.get(each.zoom.name):
                yield f"# {self._name(each.name)} in [{ends[0]!r}, {ends[1]!r}]"
        if duration and duration != self._declared.option("total"):
            yield f"@ total={duration!r}"
        if not self._declared.options:  # XPPAUT's own would stop a run at 100, and step by 0.05
            yield f"@ dt={model.family.sizes.step!r},bound=1e30,maxstor=1000000"

    def _changed(self, each: Declared) -> bool:
        name = each.statement.name
        return (
            each.statement.kind == "par"
            and self._numbers[name] != self._model.rules.constants[name]
        )

    def _anew(self, line: Line, own: list[Declared], but: str = "") -> Iterator[str]:
        text = self._declared.source.text
        if line.comment:
            yield "#" + text[line.comment.at : line.end].lstrip('#%"/')
        for piece in line.statements if not own else ():
            ranged = RANGE.match(piece.text)
            yield f"# {piece.text}" if ranged else re.sub(r"\s*=\s*", "=", piece.text)
        yield from filter(
            None, (self._statement(each) for each in own if each.statement.kind != but)
        )

    def _statement(self, each: Declared) -> str:
        written, right = each.statement, self._formula(each.formula)
        name, model = self._name(written.spelling), self._model
        match written.kind:
            case "par" | "number":
                return f"{written.kind} {name}={self._numbers[written.name]!r}"
            case "init" if written.name in model.state_names:
                start = model.at(self._values).start.tolist()
                return f"init {name}={start[model.state_names.index(written.name)]!r}"
            case "init":
                return ""
            case "wiener":
                return f"wiener {name}"
            case "event":
                changes = (f"{self._name(a.text)}={self._formula(b)}" for a, b in each.changes)
                return f"global {written.spelling} {{{right}}} {{{';'.join(changes)}}}"
            case "set":
                pairs = model.rules.sets[written.spelling].items()
                return f"set {name} {{{','.join(f'{self._name(a)}={b!r}' for a, b in pairs)}}}"
            case "function":
                return f"{name}({','.join(map(self._name, written.arguments))})={right}"
        return {"rate": f"{name}'", "aux": f"aux {name}"}.get(written.kind, name) + f"={right}"

    def _name(self, spelling: str) -> str:
        return self._names.get(spelling.lower(), spelling)

    def _formula(self, tree: Formula, inside: int = 0) -> str:
        """In brackets if it binds less tightly than what it is `inside`."""
        parts, kind = tree.parts, tree.kind
        if kind == "name" and tree.name in self._rates and tree.name not in (*self._names, "i'"):
            return self._formula(self._rates[tree.name].formula, _ATOM)
        if kind in ("name", "number"):
            text = self._name(tree.text) if kind == "name" else tree.text.lstrip("+")
            return f"({text})" if text[0] == "-" and inside else text
        if kind in _WORDED:
            return _WORDED[kind].format(*map(self._formula, parts))
        if kind == "call":
            return f"{self._name(tree.text)}({','.join(map(self._formula, parts))})"
        binding = _BINDING.get(kind, 0)
        if kind == "neg":
            text = "-" + self._formula(parts[0], 2)
        elif kind in ("+", "*"):
            inverse, sign = ("neg", "-") if kind == "+" else ("inv", "/")
            text = "".join(
                sign + self._formula(each.parts[0], binding + 1)
                if each.kind == inverse
                else kind + self._formula(each, binding + 1)
                for each in parts
            ).removeprefix(kind)
        elif kind == "!=":
            return f"not({'=='.join(self._formula(each, _ATOM) for each in parts)})"
        else:
            text = kind.join(self._formula(each, _ATOM) for each in parts)
        return f"({text})" if binding < inside else text


_BINDING: Mapping[str, int] = {"+": 1, "neg": 1, "*": 2, "^": 3} | dict.fromkeys(COMPARISONS, 0)
_ATOM = 4
_WORDED = {"if": "if({})then({})else({})", "sum": "sum({},{})of({})"}
