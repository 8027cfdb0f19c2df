"""Textbook symbols, spelt in ASCII."""

import re
import unicodedata

from engine.equations.reading.source import Piece

GREEK = {
    unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda"): letter
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
GREEK |= {f"big{name}": GREEK[name].upper() for name in GREEK if GREEK[name] in "γδθλξπσφψω"}
"""Letter case is ignored, so Ω needs a name of its own."""
_NAMES = {letter: name for name, letter in GREEK.items()}
_SIGNS = {"′": "'", "’": "'", "″": "''", "≤": "<=", "≥": ">=", "≠": "!=", "∈": " in ", "÷": "/"}
_SIGNS |= dict.fromkeys("−–—‐", "-") | dict.fromkeys("×·⋅∗∙", "*")
_SIGNS |= {"\N{COMBINING DOT ABOVE}": "'", "\N{COMBINING DIAERESIS}": "''"}
_UNUSUAL = re.compile(r"[⁻⁺]?[⁰¹²³⁴-⁹]+|[^\x00-\x7f]")


def in_ascii(piece: Piece) -> Piece:
    """What has no spelling is left, for the reader of formulas to refuse."""
    return piece if piece.text.isascii() else piece.replaced(_UNUSUAL, _spelt)


def _spelt(found: re.Match[str]) -> str:
    sign, before, after = found[0], found.string[: found.start()], found.string[found.end() :]
    plain = unicodedata.normalize("NFKD", sign)
    if sign in _SIGNS:
        return _SIGNS[sign]
    if sign[-1] in "⁰¹²³⁴⁵⁶⁷⁸⁹":
        return f"^{plain.replace('−', '-')} "
    if plain in _NAMES:  # a factor of its own, as in βSI, unless it is a subscript or in dθ/dt
        joins = before.endswith("_") or (before[-1:] in ("d", "D") and after.startswith("/d"))
        return " " * (not joins) + _NAMES[plain] + " " * bool(re.match("[A-Za-z]", after))
    plain = "".join(_SIGNS.get(each, each) for each in plain)
    return plain if plain.isascii() and plain[0] not in "#%\\" else sign


def label(spelling: str) -> str:
    """A name as it is shown: mu as μ, and theta1 as θ1."""
    stem = re.split("[0-9_']", spelling)[0]
    letter = GREEK.get(stem.lower()) if stem.islower() or stem.lower().startswith("big") else None
    return ((letter or stem) + spelling[len(stem) :]).replace("''", "″").replace("'", "′")
