"""Guided lessons: the shipped ones, and those in the teacher's folder."""

import re
from dataclasses import dataclass
from pathlib import Path

from charset_normalizer import from_bytes

from engine.errors import InputError
from service import settings
from service.lessons.parsing import Lesson, Step, parse_lesson

__all__ = ["Lesson", "Shelf", "Step", "find_step", "shelf"]

_SHIPPED = Path(__file__).parents[2] / "assets" / "lessons"
_MOST_BYTES = 200_000


@dataclass(frozen=True)
class Shelf:
    lessons: list[Lesson]
    problems: list[str]
    """Why each of the other files could not be read."""


def shelf() -> Shelf:
    """Read afresh each time, so that a new or edited file needs no restart."""
    lessons, problems = [], []
    for name, path in _files().items():
        try:
            lessons.append(_read(name, path))
        except InputError as error:
            problems.append(str(error))
    return Shelf(lessons, problems)


def find_step(name: str, number: str) -> tuple[Lesson, Step]:
    """From the URL fields `lesson` and `step`."""
    path = _files().get(name)
    if path is None:
        raise InputError(f"There is no lesson “{name[:60]}”.")
    lesson = _read(name, path)
    steps = {str(step.number): step for step in lesson.steps}
    if (number or "1") not in steps:
        raise InputError(f"step must be a whole number from 1 to {len(steps)}.")
    return lesson, steps[number or "1"]


def _files() -> dict[str, Path]:
    """By name. A leading number only orders the files; a teacher's file replaces a shipped one."""
    paths = [
        path
        for folder in (_SHIPPED, settings.lesson_folder())
        for path in sorted(folder.glob("*.md"))
        if not path.name.startswith(".")
    ]
    return {re.sub(r"^\d+[-_ ]+(?=.)", "", path.stem): path for path in paths}


def _read(name: str, path: Path) -> Lesson:
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise InputError("it is larger than 200 kB.")
        return parse_lesson(name, _decode(path.read_bytes()))
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    except OSError as error:
        raise InputError(f"{path.name}: {error.strerror}.") from None


def _decode(content: bytes) -> str:
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        guess = from_bytes(content, cp_isolation=["utf_16", "cp1252"]).best()
    if guess is None:
        raise InputError("its text cannot be read. Save it as UTF-8.")
    return str(guess).lstrip("\ufeff")
