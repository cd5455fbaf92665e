"""Reading JSON that a person may have edited: each value is checked, and a bad one is named."""

import math
from collections.abc import Collection
from typing import Any, TypeVar

from .errors import RefusedError
from .files import SourceFile

Kind = TypeVar("Kind")
_KIND_NAMES: dict[type, str] = {
    str: "text",
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    list: "a list",
    dict: "a group of values",
}


class Stored:
    """One JSON object, and where in the file it stands."""

    def __init__(self, values: object, place: str = "") -> None:
        self._values: dict[str, Any] = checked(values, dict, place or "the contents")
        self._place = place

    def get(self, key: str, kind: type[Kind]) -> Kind:
        if self._values.get(key) is None:
            raise RefusedError(f"{self.place_of(key)} is missing.")
        return checked(self._values[key], kind, self.place_of(key))

    def optional(self, key: str, kind: type[Kind]) -> Kind | None:
        return None if self._values.get(key) is None else self.get(key, kind)

    def text(self, key: str) -> str:
        """Text that may be left out when it is empty."""
        return self.optional(key, str) or ""

    def positive(self, key: str) -> float | None:
        value = self.optional(key, float)
        if value is not None and value <= 0:
            raise RefusedError(f"{self.place_of(key)} must be more than zero.")
        return value

    def choice(self, key: str, choices: Collection[str]) -> str:
        value = self.get(key, str)
        if value not in choices:
            raise RefusedError(f"{self.place_of(key)} must be one of {', '.join(choices)}.")
        return value

    def each(self, key: str, kind: type[Kind]) -> list[Kind]:
        return [checked(item, kind, self.place_of(key)) for item in self.get(key, list)]

    def part(self, key: str) -> "Stored":
        return Stored(self.get(key, dict), self.place_of(key))

    def optional_part(self, key: str) -> "Stored | None":
        return None if self._values.get(key) is None else self.part(key)

    def parts(self, key: str) -> list["Stored"]:
        items = enumerate(self.get(key, list), start=1)
        return [Stored(item, f"{self.place_of(key)}[{number}]") for number, item in items]

    def require_version(self, version: int) -> None:
        """For a tool's state that has only ever had the one form."""
        if self.get("version", int) != version:
            raise RefusedError("it was saved by a newer version of SurveyHeights.")

    def source(self, key: str) -> SourceFile | None:
        """A file's name and checksum, as `dataclasses.asdict` wrote them."""
        return None if self._values.get(key) is None else self.required_source(key)

    def required_source(self, key: str) -> SourceFile:
        part = self.part(key)
        return SourceFile(part.get("name", str), part.text("sha256"), part.optional("path", str))

    def place_of(self, key: str) -> str:
        return f"{self._place}.{key}" if self._place else key


def checked(value: Any, kind: type[Kind], place: str) -> Kind:
    """The value, if it is of that kind. A whole number will do for a number; true will not."""
    if kind is float and type(value) is int and abs(value) < 2**53:
        value = float(value)
    sound = type(value) is kind
    if sound and isinstance(value, float):
        sound = math.isfinite(value)
    elif sound and isinstance(value, str) and not value.isascii():
        # JSON can spell half of a character, which could then be neither shown nor saved.
        sound = not any("\ud800" <= character <= "\udfff" for character in value)
    if not sound:
        raise RefusedError(f"{place} must be {_KIND_NAMES[kind]}, not {ascii(value)[:40]}.")
    result: Kind = value
    return result
