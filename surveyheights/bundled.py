"""Where the files that ship with the program are, and where the user's own go."""

import os
from importlib import resources
from pathlib import Path

from platformdirs import user_data_path


def resource_path(*parts: str) -> Path:
    """A file or folder under resources/."""
    return Path(str(resources.files("surveyheights.resources"))).joinpath(*parts)


def user_folder() -> Path:
    """The folder for the user's geoids, settings and log. SURVEYHEIGHTS_HOME moves it."""
    chosen = os.environ.get("SURVEYHEIGHTS_HOME")
    return Path(chosen) if chosen else user_data_path("SurveyHeights", appauthor=False)
