"""What all tables of the files that people write have in common."""

import difflib
from collections.abc import Iterable
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, model_validator
from pydantic_core import PydanticCustomError


def nearest(word: str, choices: Iterable[str]) -> str:
    """The remedy for a misspelt name: the closest valid one, or else all of them."""
    known = list(choices)
    by_lower = {choice.lower(): choice for choice in known}
    if close := difflib.get_close_matches(word.lower(), by_lower, n=1):
        return f"did you mean {by_lower[close[0]]!r}?"
    return f"choose from {', '.join(known)}" if known else "none is defined"


class Section(BaseModel):
    """A TOML table in which an unknown key is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        for key in data if isinstance(data, dict) else ():
            if key not in keys:
                raise PydanticCustomError(
                    "unknown_key", "unknown key; {hint}", {"key": key, "hint": nearest(key, keys)}
                )
        return data


class Watchdog(Section):
    """How to tell a device, `every` so many seconds, that its master is still alive."""

    every: float = Field(gt=0)
    rewrite: str | None = None
    read: str | None = None
    send: str | None = None

    def check(self, readings: Iterable[str], settings: Iterable[str]) -> None:
        if [self.rewrite, self.read, self.send].count(None) != 2:
            raise ValueError("watchdog needs exactly one of rewrite, read and send")
        for name, known in ((self.rewrite, list(settings)), (self.read, list(readings))):
            if name is not None and name not in known:
                raise ValueError(f"watchdog names {name!r}; {nearest(name, known)}")
