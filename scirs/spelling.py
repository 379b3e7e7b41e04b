"""Find the name that a user meant to type."""

import functools
import re
from collections.abc import Iterable
from difflib import get_close_matches

_MOST_COMPARED, _MOST_SHOWN = 5000, 40


@functools.lru_cache(maxsize=4096)
def fold(key: str) -> str:
    """A key or keyword without what people vary freely: case, and hyphens or spaces for `_`."""
    return re.sub(r"[\s-]+", "_", key.strip().casefold())


def _close(word: str, choices: Iterable[str]) -> list[str]:
    folded = {fold(choice): choice for choice in choices}
    return [folded[match] for match in get_close_matches(fold(word[:100]), folded)]


def nearest(word: str, choices: Iterable[str]) -> str | None:
    return next(iter(_close(word, choices)), None)


def nearest_first(word: str, choices: list[str]) -> list[str]:
    """For a list that may be cut short."""
    return list(dict.fromkeys(_close(word, choices[:_MOST_COMPARED]) + choices))


def suggestion(word: str, choices: Iterable[str]) -> str:
    choices = list(choices)
    if match := nearest(word, choices):
        return f"did you mean {match!r}?"
    shown = ", ".join(choices[:_MOST_SHOWN]) + ", …" * (len(choices) > _MOST_SHOWN)
    return f"choose from {shown or 'none'}"
