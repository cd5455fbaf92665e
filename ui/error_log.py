"""Where an unexpected error is recorded, so that the user sees a sentence and not a traceback."""

import traceback
from datetime import datetime

from surveyheights import __version__
from surveyheights.bundled import user_folder


def log_unexpected(error: BaseException) -> str:
    """Record the error, and return what to tell the user."""
    message = f"Something unexpected went wrong ({type(error).__name__}: {error})."
    log = user_folder() / "errors.log"
    try:
        log.parent.mkdir(parents=True, exist_ok=True)
        with log.open("a", encoding="utf-8", errors="backslashreplace") as stream:
            stream.write(f"\n{datetime.now():%Y-%m-%d %H:%M:%S} SurveyHeights {__version__}\n")
            traceback.print_exception(error, file=stream)
    except OSError as failure:
        return f"{message} The details could not be saved in {log}: {failure.strerror}."
    return f"{message} The details are in {log}."
