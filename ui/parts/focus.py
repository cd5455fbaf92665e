"""The keyboard's focus."""

from PySide6.QtWidgets import QApplication


def finish_typing() -> None:
    """A field hands over its text when it loses the focus, which a shortcut does not take."""
    if (field := QApplication.focusWidget()) is not None:
        field.clearFocus()
        field.setFocus()
