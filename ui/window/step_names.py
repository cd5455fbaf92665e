"""The five steps, in order."""

from enum import IntEnum


class StepName(IntEnum):
    CONTROL = 0
    MODEL = 1
    CHECK = 2
    TRANSFORM = 3
    REPORT = 4

    @property
    def label(self) -> str:
        return self.name.capitalize()
