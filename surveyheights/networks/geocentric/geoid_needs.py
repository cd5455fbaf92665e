"""What a 3D adjustment needs of its geoid."""

import numpy as np

from ...errors import RefusedError
from ...geoids.datum_rules import check_network_datum
from ...geoids.model import Geoid
from .layout import ON_THE_GEOID, NetworkLayout
from .records import TO_THE_PLUMB_LINE
from .separations import NetworkGeoid, geoid_at, geoid_label
from .sites import Sites


def refuse_geoid_gaps(layout: NetworkLayout, geoid: NetworkGeoid | None, sites: Sites) -> None:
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


def geoid_datum_warnings(layout: NetworkLayout, geoid: NetworkGeoid | None) -> list[str]:
    """Refuses a geoid that was made for another datum. A .geo file does not name its own."""
    if not isinstance(geoid, Geoid):
        return []
    return check_network_datum(geoid.info, layout.network.system.datum, fitted=False)
