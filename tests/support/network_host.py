"""A job for a tool window to talk to."""

import json
from dataclasses import dataclass, field

from surveyheights.details import JobDetails
from surveyheights.geoids.model import Geoid
from surveyheights.points.marks import Control


@dataclass
class NetworkHost:
    control: Control = field(default_factory=Control)
    geoid: Geoid | None = None
    details: JobDetails = field(default_factory=JobDetails)
    input_paths: tuple[str, ...] = ()
    states: dict = field(default_factory=dict)

    def saved_state(self, tool):
        return self.states.get(tool)

    def store_state(self, tool, state):
        self.states[tool] = json.loads(json.dumps(state, allow_nan=False))

    def use_control(self, control):
        self.control = control
