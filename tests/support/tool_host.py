"""A job for a tool window to talk to."""

import json
from dataclasses import dataclass, field
from pathlib import Path

from surveyheights.details import JobDetails
from surveyheights.geoids.model import Geoid
from surveyheights.points.marks import Control
from surveyheights.points.new_points import Points


@dataclass
class StandInHost:
    control: Control = field(default_factory=Control)
    geoid: Geoid | None = None
    details: JobDetails = field(default_factory=JobDetails)
    input_paths: tuple[str, ...] = ()
    states: dict = field(default_factory=dict)
    points: Points | None = None
    used_geoid: Path | None = None

    def saved_state(self, tool):
        return self.states.get(tool)

    def store_state(self, tool, state):
        self.states[tool] = json.loads(json.dumps(state, allow_nan=False))

    def use_control(self, control):
        self.control = control

    def use_points(self, points):
        self.points = points

    def use_geoid(self, path):
        self.used_geoid = path
