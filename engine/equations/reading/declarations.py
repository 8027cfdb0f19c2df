"""Everything that a text declares, with its formulas as trees."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from engine.equations import limits
from engine.equations.reading.formulas import ARITIES, NUMBER, Formula, Reader
from engine.equations.reading.habits import Habits, isolated
from engine.equations.reading.lines import RANGE, Line, lines_of
from engine.equations.reading.source import Piece, Source, TextError, quoted
from engine.equations.reading.statements import DERIVATIVE, Statement, primed, statements_of

_NAMED = ("rate", "fixed", "function", "par", "number", "wiener")


@dataclass(frozen=True)
class Declared:
    statement: Statement
    formula: Formula
    changes: tuple[tuple[Formula, Formula], ...] = ()

    @property
    def at(self) -> int:
        return self.statement.at


@dataclass
class Declarations:
    """Names are in lower case. A second-order x gives the variables x and x'."""

    source: Source
    lines: list[Line] = field(default_factory=list)
    items: list[Declared] = field(default_factory=list)
    """In the text's order. A rate is named by its variable."""
    spellings: dict[str, str] = field(default_factory=dict)
    options: dict[str, str] = field(default_factory=dict)
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)

    def of(self, *kinds: str) -> list[Declared]:
        return [each for each in self.items if each.statement.kind in kinds]

    def named(self, *kinds: str) -> dict[str, Declared]:
        return {each.statement.name: each for each in self.of(*kinds)}

    def option(self, name: str) -> float | None:
        found = re.match(rf"[-+]?{NUMBER}", self.options.get(name, ""))
        return float(found[0]) if found and abs(float(found[0])) < 1e100 else None


def read(text: str) -> Declarations:
    found = Declarations(Source(text))
    if discrete := re.search(
        r"(?im)^[ \t]*@[^#\n]*\b(meth\w{0,9} ?= ?d)", found.source.text[: limits.LENGTH]
    ):
        raise found.source.error(discrete.start(1), "Maps (meth=discrete) are not supported.")
    statements = [part for each in _statements(found) for part in _first_order(each)]
    _check_names(found, statements)
    habits = Habits(found.source, statements, found.spellings)
    for each in statements:
        if each.kind == "option":
            found.options[each.name] = each.right.text if each.right else ""
            continue
        try:
            found.items.append(_declared(found.source, each, habits))
        except TextError as error:
            if each.kind not in ("aux", "set"):
                raise
            found.source.note(
                "skip", each.at, f"{quoted(each.spelling)} is skipped. {error.reason}"
            )
    return found


def _statements(found: Declarations) -> Iterator[Statement]:
    source = found.source
    for line in lines_of(source):
        found.lines.append(line)
        for piece in (*line.statements[:1], *([line.comment] if line.comment else ())):
            _read_ranges(found, piece)
        for each in (s for piece in line.statements for s in statements_of(source, line, piece)):
            if each.kind != "done":
                yield each
                continue
            found.lines.pop()
            if not "done".startswith(each.name) or line.statements[0].text.lower() != each.name:
                source.note("done", each.at, "a line of words that begins with d ends the model.")
            return


def _read_ranges(found: Declarations, piece: Piece) -> None:
    """Such as `mu in [-1, 1]`. In a comment, one that makes no sense is only a comment."""
    for each in RANGE.finditer(piece.text):
        ends = [re.fullmatch(rf"\s*[-+]?{NUMBER}\s*", end) for end in each.groups()[1:]]
        low, high = (float(end[0]) if end else float("nan") for end in ends)
        if -1e100 < low < high - 1e-9 * abs(high) < 1e100:
            found.ranges[each[1].lower()] = low, high
        elif piece.text[0] not in '#%"/':
            raise found.source.error(piece.at, "A range is two rising numbers, as in a in [0, 2].")


def _first_order(each: Statement) -> Iterator[Statement]:
    if each.kind != "rate":
        yield each
        return
    stem, order = each.spelling.rstrip("'"), each.spelling.count("'")
    for primes in range(1, order):
        next_ = stem + "'" * primes
        right = Piece(next_, [each.at] * (len(next_) + 1))
        yield replace(each, spelling=next_[:-1], right=right, left=None)
    yield replace(each, spelling=each.spelling[:-1])


def _check_names(found: Declarations, statements: list[Statement]) -> None:
    source, seen = found.source, dict[str, Statement]()
    for each in (each for each in statements if each.kind in _NAMED):
        shown, earlier = quoted(each.spelling), seen.get(each.name)
        if each.name == "t":
            reason = f"{shown} stands for time, in either letter case. Choose another name."
            raise source.error(each.at, reason)
        if each.name in ARITIES or each.name in ("if", "then", "else", "pi"):
            raise source.error(each.at, f"{shown} is built in. Choose another name.")
        if earlier:
            case = " Letter case is ignored." * (earlier.spelling != each.spelling)
            reason = f"{shown} is declared on line {source.line_of(earlier.at)} already.{case}"
            raise source.error(each.at, reason)
        seen[each.name], found.spellings[each.name] = each, each.spelling
    for kind, what, most in (
        ("rate", "variables", limits.VARIABLES),
        ("par", "parameters", limits.PARAMETERS),
        ("event", "events", limits.EVENTS),
        ("wiener", "noises", limits.NOISES),
    ):
        if len(alike := [each for each in statements if each.kind == kind]) > most:
            raise source.error(alike[most].at, f"A model may have at most {most:,} {what}.")
    if not any(each.kind == "rate" for each in statements):
        raise source.error(0, "There is no differential equation yet. Type one, such as x'=mu-x^2.")


def _declared(source: Source, statement: Statement, habits: Habits) -> Declared:
    local = set(statement.arguments if statement.kind == "function" else ())

    def formula(piece: Piece) -> Formula:
        if "/d" in piece.text.lower():  # dx/dt on the right, unless those are parameters
            piece = piece.replaced(
                DERIVATIVE, lambda each: primed(each) if habits.is_rate(primed(each)) else each[0]
            )
        reader = Reader(source, piece, habits.values | local if local else habits.values)
        tree = reader.whole()
        statement.line.plain &= reader.plain
        return habits.resolved(tree, statement)

    def value(piece: Piece | None) -> Formula:
        leading = re.match(rf"[-+]?{NUMBER}", piece.stripped.text) if piece else None
        number = Formula("number", text=leading[0] if leading else "0", at=statement.at)
        if piece is None or (leading and leading[0] == piece.text.strip()):
            if abs(float(number.text)) == float("inf"):
                raise source.error(statement.at, f"{quoted(number.text)} is too large a number.")
            return number
        statement.line.plain = False
        try:
            tree = formula(piece)
            if all(habits.is_constant(each.name) for each in tree.walk() if each.kind == "name"):
                note = f"{quoted(piece.text)} is worked out. XPPAUT would read only {number.text}."
                source.note("value", piece.at, note)
                return tree
            if not leading:
                raise source.error(piece.at, "A value is a number, or a formula of parameters.")
        except TextError:
            if not leading:
                raise
        source.note(
            "value", piece.at, f"{quoted(piece.text)} is read as {number.text}, as in XPPAUT."
        )
        return number

    of = value if statement.kind in ("par", "number", "init", "wiener", "set") else formula
    pairs = statement.changes
    if statement.kind == "set":  # which may set options too
        pairs = tuple(each for each in pairs if each[0].text.lower() in habits.values)
    changes = tuple((Formula("name", text=a.text, at=a.at), of(b)) for a, b in pairs)
    right = value(None) if statement.right is None else of(statement.right)
    if statement.left:
        right = isolated(source, f"{statement.name}'", formula(statement.left), right)
    return Declared(statement, right, changes)
