"""The keyboard's focus, and keys that every window shares."""

from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QTabWidget

REDO_KEYS = (QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z"))
"""Both, on every system; Qt's standard has only one of them on some."""


def turn_tabs_from_anywhere(tabs: QTabWidget) -> None:
    """Qt heeds Ctrl+Tab only while the focus is among the tabs."""

    def turn(by: int) -> None:
        tabs.setCurrentIndex((tabs.currentIndex() + by) % tabs.count())

    QShortcut(QKeySequence("Ctrl+Tab"), tabs).activated.connect(lambda: turn(1))
    QShortcut(QKeySequence("Ctrl+Shift+Tab"), tabs).activated.connect(lambda: turn(-1))


def finish_typing() -> None:
    """A field hands over its text when it loses the focus, which a shortcut does not take."""
    if (field := QApplication.focusWidget()) is not None:
        field.clearFocus()
        field.setFocus()
