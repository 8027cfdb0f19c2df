"""How long computations report, and how they are stopped."""

from typing import Protocol


class Progress(Protocol):
    """Told the share done (0 to 1), what is under way and, if there is one, a result so far.

    It may raise to stop the work, so call it often and let its exceptions pass.
    """

    def __call__(self, share: float, message: str = "", partial: object = None) -> None: ...


def quiet(share: float, message: str = "", partial: object = None) -> None:
    """Report to nobody."""


def portion(progress: Progress, start: float, end: float) -> Progress:
    """The progress of one stage that takes the whole from `start` to `end`."""

    def report(share: float, message: str = "", partial: object = None) -> None:
        progress(start + share * (end - start), message, partial)

    return report
