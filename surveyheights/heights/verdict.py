"""A fit's quality in plain words, held against the job's tolerance."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..phrases import counted, listed
from ..points.marks import MarkRole
from .fitting import Fit
from .model import NORMAL_95


@dataclass(frozen=True)
class Verdict:
    expected: float | None
    """The 95% uncertainty to expect of a new height within the control, in metres."""
    outcome: Literal["pass", "fail", "unknown"] | None
    """Against the tolerance; None if the job has none."""
    accuracy: str
    tolerance: str
    """A sentence, or "" if the job has no tolerance."""


def judge(fit: Fit, tolerance: float | None = None) -> Verdict:
    """A pass needs the expected uncertainty and every check mark to be within the tolerance."""
    expected, accuracy = _accuracy(fit)
    if tolerance is None:
        return Verdict(expected, None, accuracy, "")
    limit = f"the job's tolerance of ±{tolerance:.3f} m"
    beyond = fit.control.has_role(MarkRole.CHECK) & (np.abs(fit.residuals) > tolerance)
    if expected is not None and expected > tolerance:
        return Verdict(expected, "fail", accuracy, f"Fail: that is outside {limit}.")
    if beyond.any():
        names = listed(fit.control.names_where(beyond))
        sentence = f"Fail: the model misses {names} by more than {limit}."
        return Verdict(expected, "fail", accuracy, sentence)
    if expected is None:
        return Verdict(None, "unknown", accuracy, f"It cannot be held against {limit}.")
    if fit.unchecked.any():
        names = listed(fit.control.names_where(fit.unchecked))
        sentence = f"That is within {limit}, but it is no pass while nothing checks {names}."
        return Verdict(expected, "unknown", accuracy, sentence)
    suspects = fit.control.names_where(fit.suspect)
    caveat = f", although the warnings call {listed(suspects)} suspect" if suspects else ""
    return Verdict(expected, "pass", accuracy, f"Pass: that is within {limit}{caveat}.")


def _accuracy(fit: Fit) -> tuple[float | None, str]:
    expected, statistics = fit.expected_uncertainty, fit.statistics
    if fit.model.correction is None:
        return _accuracy_of_geoid(fit)
    if expected is None:
        return None, "Nothing checks this model, so its accuracy is unknown."
    sentence = (
        f"Within the control, expect new heights to agree with levelling to ±{expected:.3f} m"
    )
    if statistics.loo_rms is None:
        return expected, f"{sentence} (95%)."
    return expected, (
        f"{sentence} (95%); a mark left out of the fit is predicted to "
        f"{statistics.loo_rms:.3f} m (RMS)."
    )


def _accuracy_of_geoid(fit: Fit) -> tuple[float | None, str]:
    """The worse of what the geoid's makers state and what the marks show."""
    stated, rms = fit.expected_uncertainty, fit.statistics.rms
    if rms is None:
        return None, "No control marks test this geoid."
    marks = counted(len(fit.statistics.residuals), "control mark")
    expected = max(NORMAL_95 * rms, stated or 0.0)
    return expected, (
        f"The geoid differs from {marks} by {rms:.3f} m (RMS), so expect new heights to agree "
        f"with levelling to ±{expected:.3f} m (95%)."
    )
