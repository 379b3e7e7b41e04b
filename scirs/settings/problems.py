"""What is wrong with a study file, and where."""

import contextlib
from collections.abc import Iterable, Iterator
from typing import NamedTuple

#: The keys and list positions that lead from the top of a study to one of its values.
KeyPath = tuple[str | int, ...]
MAX_SHOWN = 50


class Message(NamedTuple):
    line: int
    path: KeyPath
    cause: str

    def text(self, file: str) -> str:
        key = "".join(f"[{p}]" if isinstance(p, int) else f".{brief(p)}" for p in self.path)
        return f"{file}:{self.line}: " + (f"{key.removeprefix('.')}: " if key else "") + self.cause


class KeyFault(ValueError):
    """Raised while a section is checked, to blame one of the keys inside it."""

    def __init__(self, path: KeyPath, cause: str) -> None:
        super().__init__(cause)
        self.path = path


@contextlib.contextmanager
def blaming(*keys: str) -> Iterator[None]:
    """What the model refuses inside becomes a fault of these keys, unless it has its own."""
    try:
        yield
    except KeyFault:
        raise
    except (TypeError, ValueError) as error:
        raise KeyFault(keys, str(error)) from None


class StudyError(ValueError):
    """A study that cannot run. Its text is complete, so it is shown without a traceback."""

    @classmethod
    def listing(cls, file: str, problems: Iterable[Message]) -> "StudyError":
        lines = [p.text(file) for p in sorted(dict.fromkeys(problems), key=lambda p: p.line)]
        if len(lines) > MAX_SHOWN:
            lines[MAX_SHOWN:] = [f"{file}: and {len(lines) - MAX_SHOWN} more problems"]
        return cls("\n".join(lines))


def brief(text: str) -> str:
    return text if len(text) <= 80 else text[:77] + "..."
