"""The named colours of the light and dark themes. Paper is always light."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Colours:
    """Each is "#rrggbb". A `_tint` is a background for text and for signs of the same name."""

    dark: bool
    window: str
    surface: str
    """Tables, fields, cards and plots."""
    stripe: str
    hover: str
    rule: str
    border: str
    text: str
    muted: str
    disabled: str
    accent: str
    """Links, focus and selection."""
    primary: str
    """A filled button or indicator, under white."""
    primary_hover: str
    selection: str
    info: str
    info_tint: str
    good: str
    good_tint: str
    warning: str
    warning_tint: str
    bad: str
    bad_tint: str


LIGHT = Colours(
    dark=False,
    window="#f4f6f8",
    surface="#ffffff",
    stripe="#f7f9fb",
    hover="#e9edf2",
    rule="#dde2e8",
    border="#b9c2cc",
    text="#1b2530",
    muted="#586574",
    disabled="#939da8",
    accent="#1565a8",
    primary="#1565a8",
    primary_hover="#10538b",
    selection="#d3e6f7",
    info="#1565a8",
    info_tint="#e8f2fb",
    good="#17713f",
    good_tint="#e7f5ec",
    warning="#935700",
    warning_tint="#fdf3dd",
    bad="#b3261e",
    bad_tint="#fcebe9",
)

DARK = Colours(
    dark=True,
    window="#1b2027",
    surface="#232a33",
    stripe="#272f39",
    hover="#303945",
    rule="#363f4b",
    border="#535f6e",
    text="#e5e9ee",
    muted="#a2adba",
    disabled="#6c7785",
    accent="#72b7f2",
    primary="#2272b8",
    primary_hover="#1b62a1",
    selection="#274a6b",
    info="#72b7f2",
    info_tint="#1e3246",
    good="#68cf94",
    good_tint="#1d362a",
    warning="#f0b955",
    warning_tint="#3b311c",
    bad="#ff9188",
    bad_tint="#422525",
)
