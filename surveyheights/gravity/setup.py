"""The files and choices from which a gravimetric geoid is computed, as a job keeps them."""

from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from ..bundled import resource_path
from ..points.marks import Control
from ..points.options import AS_FOUND, METRES_PER_UNIT, ReadOptions
from ..points.reading import read_control
from ..points.systems import parse_system
from ..progress import Progress, no_progress, part_of
from ..stored import Stored
from .agreement import Benchmarks, DegreeCurve, agreement_by_degree
from .choices import Choices, Gridding
from .dem import read_dem
from .icgem import read_model
from .kernels import Kernel
from .local_geoid import LocalGeoid, compute_geoid, working_area
from .observations import read_gravity
from .synthesis import HarmonicSeries
from .units import UNITS

_FILES = ("gravity", "dem", "model", "deflections")


@dataclass(frozen=True)
class InputFile:
    path: Path
    options: ReadOptions = AS_FOUND


@dataclass(frozen=True)
class Setup:
    gravity: InputFile | None = None
    unit: str | None = None
    dem: InputFile | None = None
    model: InputFile | None = None
    """None for the bundled EGM2008."""
    degree: int | None = None
    zero_degree: bool = False
    deflections: InputFile | None = None
    choices: Choices = field(default_factory=Choices)
    is_sample: bool = False
    """The sample is tested against its own marks, and leaves the job's alone."""

    @property
    def paths(self) -> list[str]:
        files = (self.gravity, self.dem, self.model, self.deflections)
        return [str(file.path) for file in files if file]

    def with_sample(self) -> "Setup":
        gravity, dem, deflections = (
            InputFile(resource_path("samples", f"synthetic_{name}"))
            for name in ("gravity.csv", "dem.tif", "deflections.csv")
        )
        return replace(self, gravity=gravity, dem=dem, deflections=deflections, is_sample=True)

    def without_sample(self) -> "Setup":
        """Invented files must not linger beside real ones."""
        if not self.is_sample:
            return self
        return replace(self, gravity=None, dem=None, deflections=None, is_sample=False)

    def control(self, of_job: Control) -> Control:
        if not self.is_sample:
            return of_job
        path = resource_path("samples", "synthetic_control.csv")
        return read_control(path, parse_system("GDA2020"))

    def series(self, progress: Progress = no_progress) -> HarmonicSeries:
        model = read_model(self.model.path if self.model else None, progress)
        return HarmonicSeries(model, self.degree, zero_degree=self.zero_degree)

    def compute(
        self, of_job: Control, progress: Progress = no_progress
    ) -> LocalGeoid | DegreeCurve:
        """The geoid; or with no gravity, how the global model alone agrees with the marks."""
        marks = Benchmarks.of(self.control(of_job))
        series = self.series(part_of(progress, 0, 0.1))
        if self.gravity is None:
            return agreement_by_degree(series, marks, ~marks.is_check, part_of(progress, 0.1, 1))
        gravity = read_gravity(
            self.gravity.path,
            self.gravity.options,
            unit=self.unit,
            system=marks.control.system,
            progress=part_of(progress, 0.1, 0.2),
        )
        dem = None
        if self.dem is not None:
            area = working_area(marks, self.choices)
            dem = read_dem(self.dem.path, area, self.dem.options, part_of(progress, 0.2, 0.25))
        return compute_geoid(gravity, marks, series, self.choices, dem, part_of(progress, 0.25, 1))


def encode_setup(setup: Setup) -> dict[str, Any]:
    """As a JSON value."""
    state = asdict(setup)
    state["choices"] |= {
        "kernel": str(setup.choices.kernel),
        "gridding": str(setup.choices.gridding),
    }
    for file in filter(None, (state[key] for key in _FILES)):
        file["path"] = str(file["path"])
        if file["options"]["columns"] is not None:
            file["options"]["columns"] = list(file["options"]["columns"])
    return state


def decode_setup(state: object) -> Setup:
    stored = Stored(state, "gravimetric")
    choices = stored.part("choices")
    gravity, dem, model, deflections = (_decode_file(stored.optional_part(key)) for key in _FILES)
    setup = Setup(
        gravity,
        _one_of(stored, "unit", *UNITS),
        dem,
        model,
        stored.optional("degree", int),
        stored.get("zero_degree", bool),
        deflections,
        Choices(
            Kernel(choices.choice("kernel", list(Kernel))),
            choices.optional("cap", float),
            Gridding(choices.choice("gridding", list(Gridding))),
            reach=choices.get("reach", float),
            least_coverage=choices.get("least_coverage", float),
            margin=choices.get("margin", float),
            drop_suspects=choices.get("drop_suspects", bool),
            terrain=choices.get("terrain", bool),
            densify=choices.get("densify", bool),
        ),
    )
    # The sample's files are wherever the program is installed now.
    if not stored.get("is_sample", bool):
        return setup
    sample = setup.with_sample()
    return sample if dem else replace(sample, dem=None)


def _decode_file(stored: Stored | None) -> InputFile | None:
    if stored is None:
        return None
    options = stored.part("options")
    has_columns = options.optional("columns", list) is not None
    return InputFile(
        Path(stored.get("path", str)),
        ReadOptions(
            columns=tuple(options.each("columns", str)) if has_columns else None,
            angles=_one_of(options, "angles", "degrees", "hp"),
            encoding=options.optional("encoding", str),
            separator=options.optional("separator", str),
            decimal_mark=_one_of(options, "decimal_mark", ".", ","),
            heading_line=options.optional("heading_line", int),
            sheet=options.optional("sheet", str),
            units=_one_of(options, "units", *METRES_PER_UNIT),
            grid_units=_one_of(options, "grid_units", *METRES_PER_UNIT),
            height_units=_one_of(options, "height_units", *METRES_PER_UNIT),
            swap_axes=options.get("swap_axes", bool),
            south=options.get("south", bool),
        ),
    )


def _one_of(stored: Stored, key: str, *allowed: str) -> str | None:
    return None if stored.optional(key, str) is None else stored.choice(key, allowed)
