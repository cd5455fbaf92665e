"""Mistakes that show in the marks themselves, whichever model is chosen."""

import re
from collections import Counter

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..phrases import listed
from ..points.marks import Control, MarkRole
from ..surfaces.projection import LocalPlane

_SAME_HEIGHT = 0.0005
_NEAR_ZERO = 0.05
_SAME_PLACE = 0.1
_SAME_SEPARATION = 0.001
# A geoid further from zero than this cannot be mistaken for no separation at all.
_CLEAR_OF_ZERO = 0.75
# Swapped columns must fit the geoid this many times better than the columns as they are.
_SWAP_GAIN = 3.0
_SATELLITE_SOURCE = re.compile(r"gps|gnss|rtk|geoid|auspos", re.IGNORECASE)


def control_warnings(control: Control, geoid_heights: FloatArray | None) -> list[str]:
    """Sentences on the marks. Any geoid's heights will do: they only show what h − H should be."""
    kept = ~control.has_role(MarkRole.EXCLUDED)
    if not kept.any():
        return list(control.notes)
    found = [
        _equal_heights(control, kept, geoid_heights),
        _swapped_heights(control, kept, geoid_heights),
        _repeated_names(control, kept),
        _shared_places(control, kept),
        _circular_heights(control, kept),
        _missing_weights(control),
    ]
    return [*control.notes, *filter(None, found)]


def _equal_heights(control: Control, kept: BoolArray, geoid: FloatArray | None) -> str | None:
    size = np.abs(control.separation)
    equal = kept & (size < _SAME_HEIGHT)
    geoid_is_clear = geoid is not None and bool(np.all(np.abs(geoid[kept]) > _CLEAR_OF_ZERO))
    if equal[kept].all() or (geoid_is_clear and np.all(size[kept] < _NEAR_ZERO)):
        return (
            "The ellipsoidal and levelled heights are the same, or nearly so, at every mark. "
            "Check that the ellipsoidal column does not already have a geoid applied."
        )
    if equal.any():
        return (
            f"The ellipsoidal and levelled heights are equal at "
            f"{listed(control.names_where(equal))}. Check that one was not copied from the other."
        )
    return None


def _swapped_heights(control: Control, kept: BoolArray, geoid: FloatArray | None) -> str | None:
    if geoid is None or not (known := kept & np.isfinite(geoid)).any():
        return None
    as_given = control.separation[known] - geoid[known]
    swapped = -control.separation[known] - geoid[known]
    offset = abs(np.median(as_given))
    by_size = offset > max(2 * _CLEAR_OF_ZERO, _SWAP_GAIN * abs(np.median(swapped)))
    # Where N is near zero its size says nothing, but its shape is still mirrored.
    by_shape = len(swapped) > 3 and as_given.std() > max(0.02, _SWAP_GAIN * swapped.std())
    if not (by_size or (by_shape and abs(np.median(swapped)) < 2 * _CLEAR_OF_ZERO + offset)):
        return None
    return (
        "The ellipsoidal and levelled heights look swapped: h − H is close to −N, the opposite "
        "of the geoid. Check which column is which."
    )


def _repeated_names(control: Control, kept: BoolArray) -> str | None:
    repeated = [name for name, count in Counter(control.names_where(kept)).items() if count > 1]
    if not repeated:
        return None
    return (
        f"More than one mark is named {listed(repeated)}. A mark that is entered twice checks "
        "itself, and makes the model look better than it is."
    )


def _shared_places(control: Control, kept: BoolArray) -> str | None:
    from scipy.spatial import KDTree

    x, y = control.x[kept], control.y[kept]
    if len(x) < 2:
        return None
    places = np.column_stack(LocalPlane.around(control.system, x, y).project(x, y))
    names, separation = control.names_where(kept), control.separation[kept]
    distances, neighbours = map(np.asarray, KDTree(places).query(places, k=min(4, len(x))))
    differ = np.abs(separation[neighbours] - separation[:, None]) > _SAME_SEPARATION
    rows, ranks = np.nonzero((distances < _SAME_PLACE) & differ)
    pairs = sorted(
        {tuple(sorted(pair)) for pair in zip(rows, neighbours[rows, ranks], strict=True)}
    )
    if not pairs:
        return None
    described = [
        f"{names[a]} and {names[b]} by {abs(separation[a] - separation[b]):.3f} m" for a, b in pairs
    ]
    return f"Marks at the same place have separations that differ: {listed(described, 4)}."


def _circular_heights(control: Control, kept: BoolArray) -> str | None:
    derived = np.array([bool(_SATELLITE_SOURCE.search(m.height_source)) for m in control.marks])
    if not (names := control.names_where(kept & derived)):
        return None
    return (
        f"The levelled height of {listed(names)} came from GPS and a geoid. Using it is circular: "
        "it tests that geoid against itself, not against levelling."
    )


def _missing_weights(control: Control) -> str | None:
    used = control.has_role(MarkRole.CONTROL)
    missing = used & np.isnan(control.column("sd"))
    if not missing.any() or missing[used].all():
        return None
    return (
        f"No standard deviation is given for {listed(control.names_where(missing))}, so the "
        "median of the other marks' is used for the weight."
    )
