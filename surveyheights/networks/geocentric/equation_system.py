"""The observation equations of a whole network, as the engine takes them."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag

from ...arrays import FloatArray, IntArray
from ...errors import RefusedError
from ..factor import Sparse
from ..weights import BadCovarianceError, ObservationWeights
from .equations import QUANTITIES, SEPARATION, Readings, linearise
from .layout import NetworkLayout
from .records import Kind, Measurement
from .sites import Sites


@dataclass(frozen=True, eq=False)
class Equations:
    """One row for every line, used or not."""

    misclosures: FloatArray
    """Observed − computed."""
    derivatives: Sparse
    """By each station's X, Y, Z, N, ξ and η."""


def form_equations(layout: NetworkLayout, sites: Sites, refraction: float) -> Equations:
    computed = np.empty(len(layout.readings))
    down, across, entries = [], [], []
    for kind, lines in layout.lines_of.items():
        stations = layout.ends[lines, : kind.station_count].T
        instrument, target = layout.set_ups[:, lines]
        with np.errstate(divide="ignore", invalid="ignore"):
            computed[lines], derivatives = linearise(
                kind, sites, Readings(stations, instrument, target, refraction)
            )
        _refuse_coincident(layout, lines[~np.isfinite(derivatives).all(axis=(0, 2))])
        end, reading, quantity = np.nonzero(derivatives)
        down.append(lines[reading])
        across.append(stations[end, reading] * QUANTITIES + quantity)
        entries.append(derivatives[end, reading, quantity])
    misclosures = layout.observed - computed
    angles = layout.is_angle
    misclosures[angles] -= math.tau * np.round(misclosures[angles] / math.tau)
    places = np.concatenate(down), np.concatenate(across)
    shape = len(computed), len(layout.names) * QUANTITIES
    return Equations(misclosures, sparse.csr_array((np.concatenate(entries), places), shape=shape))


def _refuse_coincident(layout: NetworkLayout, lines: IntArray) -> None:
    for line in lines[layout.used[lines]]:
        raise RefusedError(
            f"{layout.describe(line)} has no direction, because its stations have the same "
            "position. Give them approximate coordinates that differ.",
            source=layout.network.measurement_file.name,
            line=layout.file_line(line),
        )


def station_axes(layout: NetworkLayout, sites: Sites) -> FloatArray:
    """For each station, the three directions of its unknowns, as rows."""
    return np.where(layout.cartesian[:, None, None], np.eye(3), sites.axes)


def by_unknowns(layout: NetworkLayout, sites: Sites, error_functions: FloatArray) -> Sparse:
    """How each station's X, Y, Z, N, ξ and η change with the unknowns.

    The unknowns are the free axes in the stations' order, and then the geoid error's terms.
    """
    count = len(layout.names)
    station, axis = np.nonzero(layout.free)
    down = (station[:, None] * QUANTITIES + np.arange(3)).ravel()
    moves = sparse.csr_array(
        (
            station_axes(layout, sites)[station, axis].ravel(),
            (down, np.repeat(np.arange(len(station)), 3)),
        ),
        shape=(count * QUANTITIES, len(station)),
    )
    terms = np.zeros((count, QUANTITIES, error_functions.shape[2]))
    terms[:, SEPARATION:] = error_functions.swapaxes(0, 1)
    # A station held at its levelled height rides up and down on the geoid.
    rides = layout.holds_levelled_height
    terms[rides, :3] = sites.up[rides, :, None] * error_functions[0, rides, None, :]
    of_terms = sparse.csr_array(terms.reshape(count * QUANTITIES, terms.shape[2]))
    return sparse.csr_array(sparse.hstack([moves, of_terms]))


def scaled_covariances(layout: NetworkLayout, sites: Sites) -> list[FloatArray]:
    """Each measurement's covariance after its scale factors."""
    measurements = layout.network.measurements
    starts = np.searchsorted(layout.owners, np.arange(len(measurements)))
    return [
        _scaled(one, sites, layout.ends[start : start + len(one.readings) : 3, 0])
        for one, start in zip(measurements, starts, strict=True)
    ]


def _scaled(measurement: Measurement, sites: Sites, stations: IntArray) -> FloatArray:
    east, north, up = measurement.scales
    if east == north == up:
        return measurement.covariance * up
    if measurement.readings[0].kind is Kind.LATITUDE:
        stretch = np.diag(np.tile(np.sqrt([north, east, up]), len(stations)))
    else:
        axes = sites.axes[stations]
        stretch = block_diag(*(axes.mT @ np.diag(np.sqrt(measurement.scales)) @ axes))
    return np.asarray(stretch @ measurement.covariance @ stretch)


def form_weights(layout: NetworkLayout, covariances: list[FloatArray]) -> ObservationWeights:
    pairs = zip(layout.network.measurements, covariances, strict=True)
    try:
        return ObservationWeights.of_blocks(block for one, block in pairs if layout.uses(one))
    except BadCovarianceError as error:
        line = int(np.flatnonzero(layout.used)[error.row])
        raise RefusedError(
            f"the covariance of {layout.describe(line)} is impossible (not positive definite).",
            source=layout.network.measurement_file.name,
            line=layout.file_line(line),
        ) from error
