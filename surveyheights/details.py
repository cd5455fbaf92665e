"""Who a job is for and who signs it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class JobDetails:
    name: str = ""
    reference: str = ""
    client: str = ""
    surveyor: str = ""
    office: str = ""
    date: str = ""
    """Left blank, a report shows the day on which it is made."""
    notes: str = ""
