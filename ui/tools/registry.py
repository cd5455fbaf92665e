"""The Tools menu. A new tool needs a module here and an entry below."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

if TYPE_CHECKING:
    from .host import ToolHost


@dataclass(frozen=True)
class Tool:
    """Named, not imported, so that no tool slows the start of the program."""

    menu_text: str
    module: str
    class_name: str

    def window_class(self) -> Callable[["ToolHost", QWidget], QWidget]:
        module = importlib.import_module(f".{self.module}", __package__)
        found: Callable[[ToolHost, QWidget], QWidget] = getattr(module, self.class_name)
        return found


BAD_MARK = Tool("Find the &bad mark", "bad_mark", "BadMarkWindow")
TOOLS = (
    BAD_MARK,
    Tool("&Height network", "height_network", "HeightNetworkWindow"),
    Tool("&Gravimetric geoid", "gravimetric", "GravimetricWindow"),
    Tool("&3D network", "geocentric", "GeocentricWindow"),
    Tool("Height &calculator", "height_calculator", "HeightCalculatorWindow"),
    Tool("Survey &planner", "planner", "PlannerWindow"),
)
