"""Every feasible model, ranked by how well it predicts marks that it has not seen."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..errors import RefusedError
from ..geoids.model import Geoid
from ..phrases import counted
from ..points.marks import Control, MarkRole
from ..progress import Progress, no_progress
from ..surfaces.ranking import SIMPLICITY, RankEntry, recommend
from ..surfaces.registry import SURFACES
from .fitting import Fit, Fitter
from .model import NO_SURFACE, model_label

_MOST_MARKS_KEPT = 500
FEWEST_CHECKS_TO_JUDGE = 3
_MUCH_BETTER_AT_CHECKS = 2.0
_WORTH_SAYING_METRES = 0.01


@dataclass(frozen=True, eq=False)
class Candidate:
    """One model's figures, in metres."""

    surface: str
    geoid: Geoid | None
    rms: float | None
    loo_rms: float | None
    check_rms: float | None
    predicted: int
    """How many control marks it can predict from the others."""
    fit: Fit | None
    """Kept where it is small, so that choosing this model needs no second fit."""

    @property
    def label(self) -> str:
        return model_label(self.geoid.info.label if self.geoid else None, self.surface)


@dataclass(frozen=True, eq=False)
class Infeasible:
    surface: str
    geoid: Geoid | None
    cause: str


@dataclass(frozen=True, eq=False)
class Comparison:
    candidates: tuple[Candidate, ...]
    """Best leave-one-out RMS first; those that cannot predict every mark come last."""
    infeasible: tuple[Infeasible, ...]
    marks: int
    checks: int

    @property
    def recommended(self) -> Candidate | None:
        """The simplest model within 10% of the best."""
        return self.best_of(self.candidates)

    def best_of(self, candidates: Sequence[Candidate]) -> Candidate | None:
        """The recommendation among some of the candidates."""
        if self.marks == 1:
            # One mark cannot be left out of a constant, yet it does tie a foreign geoid down.
            candidates = [each for each in candidates if _ties_to_datum(each)] or candidates
        entries = [RankEntry(c.surface, c.loo_rms, c.predicted, self.marks) for c in candidates]
        chosen = recommend(entries)
        if chosen is not None:
            return candidates[chosen]
        return min(
            candidates, key=lambda c: (SIMPLICITY.index(c.surface), c.geoid is None), default=None
        )

    def better_at_checks(self, check_rms: float | None) -> str | None:
        """A sentence, if the check marks clearly prefer another model to one with this figure."""
        rivals = [
            (each.check_rms, each.label)
            for each in self.candidates
            if each.check_rms is not None and each.predicted == self.marks
        ]
        if check_rms is None or not rivals or self.checks < FEWEST_CHECKS_TO_JUDGE:
            return None
        best, label = min(rivals)
        if check_rms < max(_MUCH_BETTER_AT_CHECKS * best, best + _WORTH_SAYING_METRES):
            return None
        return (
            f"The check marks prefer {label}, which misses them by {best:.3f} m (RMS) against "
            f"{check_rms:.3f} m. Choose it, or make them control."
        )

    def on(self, geoid: Geoid | None) -> list[Candidate]:
        return [candidate for candidate in self.candidates if candidate.geoid is geoid]

    def why_not(self, surface: str, geoid: Geoid | None) -> str | None:
        causes = (i.cause for i in self.infeasible if i.surface == surface and i.geoid is geoid)
        return next(causes, None)

    @property
    def reason(self) -> str:
        """Why the recommended model is recommended, in a sentence."""
        chosen = self.recommended
        if chosen is None:
            return "No model can be fitted to these marks."
        if chosen.loo_rms is None or chosen.predicted < self.marks:
            return (
                f"{chosen.label} is the simplest model that fits; with "
                f"{counted(self.marks, 'control mark')}, nothing can test it."
            )
        best = self.candidates[0]
        figure = f"predicts a mark left out to {chosen.loo_rms:.3f} m (RMS)"
        if best is chosen or best.loo_rms is None:
            beaten = any(
                c.loo_rms is not None and c.loo_rms < chosen.loo_rms for c in self.candidates
            )
            rivals = "that can predict every mark" if beaten else "tried"
            return f"{chosen.label} {figure}, the best of the models {rivals}."
        return (
            f"{chosen.label} {figure}, and is the simplest model within 10% of the best "
            f"({best.label}, {best.loo_rms:.3f} m)."
        )


def compare_models(
    control: Control,
    geoids: Sequence[Geoid | None] = (None,),
    *,
    convert_datum: bool = False,
    progress: Progress = no_progress,
) -> Comparison:
    """Fit every surface on each geoid. None among the geoids stands for the surfaces alone."""
    candidates: list[Candidate] = []
    infeasible: list[Infeasible] = []
    for number, geoid in enumerate(geoids):
        fitter = Fitter(control, geoid, convert_datum=convert_datum)
        surfaces = [NO_SURFACE, *SURFACES] if geoid else list(SURFACES)
        for step, surface in enumerate(surfaces):
            progress((number + step / len(surfaces)) / len(geoids), "Comparing models")
            if cause := fitter.why_not(surface):
                infeasible.append(Infeasible(surface, geoid, cause))
            elif fitter.is_ranked(surface):
                try:
                    candidates.append(_candidate(fitter, surface, geoid))
                except RefusedError as refusal:
                    infeasible.append(Infeasible(surface, geoid, refusal.cause))
    marks = int(control.has_role(MarkRole.CONTROL).sum())
    checks = int(control.has_role(MarkRole.CHECK).sum())
    candidates.sort(key=lambda c: (c.predicted < marks, c.loo_rms is None, c.loo_rms or 0.0))
    return Comparison(tuple(candidates), tuple(infeasible), marks, checks)


def _candidate(fitter: Fitter, surface: str, geoid: Geoid | None) -> Candidate:
    fit = fitter.fit(surface)
    statistics = fit.statistics
    kept = fit if len(fit.control.marks) <= _MOST_MARKS_KEPT else None
    return Candidate(
        surface,
        geoid,
        statistics.rms,
        statistics.loo_rms,
        fit.check_rms,
        statistics.predicted,
        kept,
    )


def _ties_to_datum(candidate: Candidate) -> bool:
    geoid = candidate.geoid
    return candidate.surface != NO_SURFACE or (geoid is not None and geoid.info.gives_ahd)
