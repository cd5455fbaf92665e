"""What the program remembers between runs, in a readable file in the user's folder."""

from PySide6.QtCore import QSettings

from surveyheights.bundled import user_folder


def settings() -> QSettings:
    """The user's settings. Changes are saved when the object is dropped."""
    return QSettings(str(user_folder() / "settings.ini"), QSettings.Format.IniFormat)


def recall(key: str, default: str = "") -> str:
    """The text last remembered under this key."""
    value = settings().value(key)
    return value if isinstance(value, str) else default


def recall_list(key: str) -> list[str]:
    """The list last remembered under this key."""
    value = settings().value(key)
    # The file cannot tell a list of one from a single text.
    values = value if isinstance(value, list) else [value]
    return [each for each in values if isinstance(each, str) and each]


def remember(key: str, value: str | list[str]) -> None:
    settings().setValue(key, value)
