"""A drop-down list whose entries do too much to be passed through on the way to another."""

from PySide6.QtCore import QElapsedTimer, QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QComboBox, QListView, QStyledItemDelegate

_PAUSE_MILLISECONDS = 1500
_Key = Qt.Key
_MOVING = (
    *(_Key.Key_Up, _Key.Key_Down, _Key.Key_Left, _Key.Key_Right),
    *(_Key.Key_PageUp, _Key.Key_PageDown, _Key.Key_Home, _Key.Key_End),
)


def deliberate(box: QComboBox) -> QComboBox:
    """Make keys open the list, where Qt would choose each entry that they reach.

    Typing finds the first entry that holds every word, so that "94 55" is MGA94 zone 55.
    """
    entries = _Entries(box)
    box.setView(entries)
    box.setItemDelegate(QStyledItemDelegate(box))
    box.installEventFilter(_Opener(box))
    return box


class _Entries(QListView):
    def __init__(self, box: QComboBox) -> None:
        super().__init__(box)
        self._typed = ""
        self._since_typing = QElapsedTimer()

    def start_search(self, text: str) -> None:
        self._typed = ""
        self.keyboardSearch(text)

    def keyboardSearch(self, search: str) -> None:
        if self._since_typing.isValid() and self._since_typing.hasExpired(_PAUSE_MILLISECONDS):
            self._typed = ""
        self._since_typing.start()
        self._typed += search.casefold()
        words, model = self._typed.split(), self.model()
        for index in (model.index(row, 0) for row in range(model.rowCount())):
            if words and all(word in index.data().casefold() for word in words):
                self.setCurrentIndex(index)
                return


class _Opener(QObject):
    def eventFilter(self, box: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent) or event.type() != QEvent.Type.KeyPress:
            return False
        assert isinstance(box, QComboBox)
        entries, text = box.view(), event.text()
        assert isinstance(entries, _Entries)
        typing = bool(text) and text.isprintable()
        if entries.isVisible() or not (typing or event.key() in _MOVING):
            return False
        box.showPopup()
        entries.start_search(text if typing else "")
        return True
