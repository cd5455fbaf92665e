"""What a 3D adjustment needs of its geoid, and what its user should be told."""

from collections import Counter
from collections.abc import Iterator
from typing import Final

import numpy as np

from ...arrays import FloatArray
from ...errors import RefusedError
from ...geoids.datum_rules import check_datum
from ...geoids.model import Geoid
from ...phrases import capitalised, counted, listed
from ...points.datums import DatumMismatchError
from .datum import has_ellipsoidal_datum
from .frames import system_of_frame
from .layout import ON_THE_GEOID, Layout
from .options import Options
from .records import BASELINE, ELEVATIONS, TO_THE_PLUMB_LINE
from .separations import NetworkGeoid, geoid_at, geoid_label
from .sites import Sites

_WEAK_SD: Final = 1.0
_REFRACTED_BEYOND: Final = 500.0
"""Metres. At this length the usual refraction is worth 2.5 mm of height."""


def refuse_geoid_gaps(layout: Layout, geoid: NetworkGeoid | None, sites: Sites) -> None:
    """A missing N is never taken as zero: that would put heights wrong by the whole of it."""
    separation, xi, eta = geoid_at(geoid, layout.names, sites.latitude, sites.longitude)
    needs = layout.touched_by(ON_THE_GEOID) | (layout.holds_levelled_height & layout.measured)
    lacks = needs & np.isnan(separation)
    if geoid is None:
        if lacks.any():
            raise RefusedError(
                f"a geoid is needed (--geoid), because the levelled heights or sea-level arcs at "
                f"{layout.named(lacks)} must be tied to the ellipsoid. In DynAdjust's files the "
                "height of an LLH or UTM station is levelled, and that of LLh is ellipsoidal."
            )
        return
    lacks |= layout.touched_by(TO_THE_PLUMB_LINE, first_only=True) & np.isnan(xi + eta)
    if lacks.any():
        raise RefusedError(
            f"{geoid_label(geoid)} has no value for {layout.named(lacks)}, where the measurements "
            "need one. Choose a geoid that covers the network."
        )


def geoid_datum_warnings(layout: Layout, geoid: NetworkGeoid | None) -> list[str]:
    """Refuses a geoid that was made for another datum. A .geo file does not name its own."""
    if not isinstance(geoid, Geoid):
        return []
    datum = layout.network.system.datum
    try:
        return check_datum(geoid.info, datum, fitted=False)
    except DatumMismatchError as mismatch:
        # Its advice is to convert the coordinates, which is not offered for a network.
        raise RefusedError(
            f"{geoid.info.label} is for {mismatch.wanted} ellipsoidal heights, and the stations "
            f"are in {datum}: every height would be about 0.1 m wrong. Use a geoid for {datum}."
        ) from mismatch


def cautions(
    layout: Layout,
    geoid: NetworkGeoid | None,
    options: Options,
    sites: Sites,
    sd: FloatArray,
) -> list[str]:
    return [
        *layout.network.notes,
        *_on_frames(layout),
        *_on_stations(layout, sd),
        *geoid_datum_warnings(layout, geoid),
        *_on_geoid(layout, geoid, sd),
        *_on_refraction(layout, options, sites),
    ]


def _on_frames(layout: Layout) -> Iterator[str]:
    system = layout.network.system
    baselines: Counter[str] = Counter()
    points: Counter[str] = Counter()
    for one in filter(layout.uses, layout.network.measurements):
        own = system_of_frame(one.frame) if one.frame else system
        if own is None or own.datum != system.datum:
            tally = baselines if one.readings[0].kind in BASELINE else points
            tally[one.frame] += len(one.readings) // 3
    for tally, noun, effect in [
        (baselines, "baseline", "Between modern frames that is about 1 mm in 50 km."),
        (points, "measured point", "That can shift the whole network by a metre or more."),
    ]:
        if tally:
            which = listed([f"{counted(count, noun)} in {frame}" for frame, count in tally.items()])
            yield (f"Not transformed to {system.datum}, but used as given: {which}. {effect}")


def _on_stations(layout: Layout, sd: FloatArray) -> Iterator[str]:
    measured = layout.measured
    for chosen, wording in [
        (~measured, "no measurement in use names {}, so there is no result there."),
        (
            measured & layout.unmeasured[:, :2].any(axis=1),
            "only heights are measured at {}, so no position is adjusted there.",
        ),
        (
            measured & layout.unmeasured[:, 2],
            "only positions are measured at {}, so no height is adjusted there.",
        ),
        (
            np.nan_to_num(sd[:, :3]).max(axis=1) > _WEAK_SD,
            f"the network is weak at {{}}: a standard deviation there is over {_WEAK_SD:g} m.",
        ),
    ]:
        if chosen.any():
            yield capitalised(wording.format(layout.named(chosen)))


def _on_geoid(layout: Layout, geoid: NetworkGeoid | None, sd: FloatArray) -> Iterator[str]:
    if geoid is None:
        if layout.touched_by(TO_THE_PLUMB_LINE).any():
            yield (
                "With no geoid, angles are not corrected for the deflection of the vertical. "
                "Each second of it puts a height from zenith angles wrong by 5 mm a kilometre."
            )
        return
    label = geoid_label(geoid)
    if (outside := np.isnan(sd[:, 3]) & ~np.isnan(sd[:, 2])).any():
        yield f"{label} has no value for {layout.named(outside)}, so no levelled height is given."
    if not has_ellipsoidal_datum(layout):
        yield (
            "No ellipsoidal height is fixed or measured, so the ellipsoidal heights rest on "
            f"levelled heights and {label}. They all share any offset in that geoid."
        )


def _on_refraction(layout: Layout, options: Options, sites: Sites) -> Iterator[str]:
    ends = layout.ends[layout.used & layout.of_kinds(ELEVATIONS)]
    longest = np.linalg.norm(sites.xyz[ends[:, 1]] - sites.xyz[ends[:, 0]], axis=1).max(initial=0)
    if longest > _REFRACTED_BEYOND and not options.refraction:
        yield (
            f"Zenith and vertical angles, on lines up to {longest:,.0f} m long, are taken as "
            "already corrected for refraction. If they are not, give its coefficient "
            "(--refraction)."
        )
