"""The catalogue as the window and the command line both list it."""

from dataclasses import dataclass
from pathlib import Path

from .catalogue import KNOWN_MODELS, KnownModel, available_geoids, matching_ausgeoid
from .model import ANY_GEOCENTRIC

_BUILT_IN_COVER = {
    "egm2008": " This grid covers only the Australian region, 7° to 62° S and 92° to 175° E.",
    "egm96": " This grid covers the world.",
}


@dataclass(frozen=True)
class Entry:
    """A geoid that is on this computer, or a model that could be downloaded."""

    key: str
    label: str
    model: KnownModel | None
    path: Path | None
    status: str

    @property
    def datum(self) -> str | None:
        return self.model.datum if self.model else None

    @property
    def height_datum(self) -> str | None:
        return self.model.height_datum if self.model else None

    @property
    def accuracy(self) -> float | None:
        return self.model.accuracy if self.model else None

    @property
    def needs_naming(self) -> bool:
        """True for an added file whose name does not say which model it is."""
        return self.path is not None and not (self.model and self.model.is_named(self.path.name))

    def suits(self, datum: str | None) -> bool:
        """False if it is unknown, or was made for another datum."""
        return self.model is not None and (datum is None or self.datum in (datum, ANY_GEOCENTRIC))

    def advice(self, datum: str | None) -> str:
        """What a surveyor should know before using it on this datum."""
        model = self.model
        if model is None:
            return (
                "The datum of this grid is unknown, so it is used as it is and its heights are "
                "not called AHD. If you know which model it is, say so below."
            )
        if not self.suits(datum):
            return (
                f"{model.label} is for {model.datum} ellipsoidal heights, and this job is in "
                f"{datum}. It cannot be used alone as it is; a fit to benchmarks absorbs the "
                "difference."
            )
        if model.height_datum == "AHD":
            return f"{model.label} is the official model for AHD heights from {model.datum}."
        if model.height_datum.startswith("AHD"):
            return f"{model.label} is superseded, and gives AHD only roughly unless it is fitted."
        cover = _BUILT_IN_COVER.get(self.key, "")
        return (
            f"Alone, {model.label} gives {model.height_datum} heights. Fitted to benchmarks, it "
            f"gives heights on their datum.{cover}"
        )


def catalogue_entries(datum: str | None = None) -> list[Entry]:
    """Every model and added file. The AUSGeoid that matches `datum` comes first."""
    entries = [
        Entry(g.key, g.label, g.model, g.path, "built in" if g.is_bundled else "installed")
        for g in available_geoids()
    ]
    present = {entry.key for entry in entries}
    entries += [
        Entry(key, model.label, model, None, "not installed")
        for key, model in KNOWN_MODELS.items()
        if key not in present
    ]
    order = [matching_ausgeoid(datum) or "no match", *KNOWN_MODELS.values(), None]
    return sorted(entries, key=lambda entry: order.index(entry.model))
