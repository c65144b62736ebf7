"""Lines that match a regular expression, for profiles that give no example."""

import importlib
import random
import re
import string
from collections.abc import Iterator
from typing import Any

# The standard library has no public way to take a pattern apart.
_PARSER: Any = importlib.import_module("re._parser")
_COMPILER: Any = importlib.import_module("re._compiler")

_PREFERRED = "0+ " + string.digits[1:] + string.ascii_letters + string.punctuation
CHARACTERS = list(dict.fromkeys(_PREFERRED + bytes(range(256)).decode("latin-1")))
_ATTEMPTS = 40


class _Writer:
    """Writes one line: the plainest, or with `chance` a varied one."""

    def __init__(self, state: Any, chance: random.Random | None) -> None:
        self._state, self._chance = state, chance
        self.groups: dict[int | None, str] = {}

    def _pick(self, choices: int) -> int:
        return self._chance.randrange(choices) if self._chance else 0

    def write(self, nodes: Any) -> str:
        return "".join(self._write_node(*node) for node in nodes)

    def _write_node(self, operation: Any, argument: Any) -> str:
        match str(operation):
            case "LITERAL":
                return chr(argument)
            case "IN" | "ANY" | "NOT_LITERAL":
                one = _COMPILER.compile(_PARSER.SubPattern(self._state, [(operation, argument)]))
                allowed = [character for character in CHARACTERS if one.match(character)] or [""]
                usual = self._pick(3) < 2
                return allowed[0 if usual else self._pick(min(len(allowed), 16))]
            case "BRANCH":
                return self.write(argument[1][self._pick(len(argument[1]))])
            case "MAX_REPEAT" | "MIN_REPEAT" | "POSSESSIVE_REPEAT":
                least, most, repeated = argument
                return "".join(
                    self.write(repeated) for _ in range(min(most, least + self._pick(3)))
                )
            case "SUBPATTERN":
                self.groups[argument[0]] = self.write(argument[3])
                return self.groups[argument[0]]
            case "ATOMIC_GROUP":
                return self.write(argument)
            case "GROUPREF":
                return self.groups.get(argument, "")
            case "ASSERT" if argument[0] < 0 or self._pick(2):  # look-behind, or look-ahead
                return self.write(argument[1]) if self._pick(2) else ""
            case _:
                return ""


def examples(pattern: str) -> Iterator[str]:
    """Different lines in which `pattern` is found, the plainest first. There may be none."""
    tree = _PARSER.parse(pattern)
    seen = set()
    for attempt in range(_ATTEMPTS):
        line = _Writer(tree.state, random.Random(attempt) if attempt else None).write(tree)
        if line not in seen and re.search(pattern, line):
            yield line
        seen.add(line)
