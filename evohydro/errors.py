"""The one error that means: the input needs changing."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. Each message names the file, the place, the value and the remedy.

    Args:
        *messages: One for each fault. They are kept as `messages`.

    Examples:
        >>> try:
        ...     evohydro.load("no-such-file.yaml")
        ... except evohydro.InputError as error:
        ...     print(error.messages[0].partition(";")[0])
        'no-such-file.yaml' is neither a file nor an example
    """

    def __init__(self, *messages: str) -> None:
        super().__init__(*messages)
        self.messages = messages

    def __str__(self) -> str:
        return "\n".join(self.messages)


def suggest(typed: str, known: Iterable[str]) -> str:
    """The remedy for a wrong name: the nearest known one, or else all of them."""
    names = list(known)
    folded = {name.casefold(): name for name in reversed(names)}
    if nearest := get_close_matches(typed.casefold(), folded, n=1):
        return f"did you mean '{folded[nearest[0]]}'?"
    return f"choose from: {', '.join(names)}" if names else "none is defined"
