"""The height network against an independent solution, and in simulations."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import null_space
from support.height_networks import simulated_network, typed_network, with_settings

from surveyheights.errors import RefusedError
from surveyheights.networks.height import editing
from surveyheights.networks.height.adjustment import adjust_heights
from surveyheights.networks.height.network import Element

STATIONS = "name,levelled_height,levelled_sd\nA,10,0\nB,11,\nC,13.012,\n"
LINES = "kind,from,to,value,sd\nlevel,A,B,1,.002\nlevel,B,C,2,.002\nlevel,C,A,-3.006,.002\n"


def patchy_network(seed):
    """Any height fixed, weighted or free at any station, and a share of the lines switched off."""
    network, truth = simulated_network(5, seed)
    random = np.random.default_rng(seed)
    stations = []
    for station, heights in zip(network.stations, truth, strict=True):
        for element in Element:
            sd = random.choice([None, 0.0, 0.05], p=[0.7, 0.15, 0.15])
            value = heights[element] + (0 if sd == 0 else random.normal(scale=0.05))
            station = replace(station, **{element.value_key: value, element.sd_key: sd})
        stations.append(station)
    off = np.flatnonzero(random.random(len(network.observations)) < random.uniform(0.1, 0.8))
    return editing.switched(replace(network, stations=tuple(stations)), off.tolist(), on=False)


def by_conditions(network):
    """Three unknowns a station, with the closure and the fixed heights as exact conditions."""
    count = len(network.stations)
    unit, rows, values = np.eye(3 * count), [], []
    for line, (start, end) in zip(network.observations, network.ends, strict=True):
        if line.enabled:
            rows.append((unit[3 * end + line.element] - unit[3 * start + line.element]) / line.sd)
            values.append(line.value / line.sd)
    given, sds = network.given.ravel(), network.given_sd.ravel()
    design = np.vstack([*rows, unit[sds > 0] / sds[sds > 0, None]])
    values = np.concatenate([values, given[sds > 0] / sds[sds > 0]])
    conditions = np.vstack([np.kron(np.eye(count), [1, -1, -1]), unit[sds == 0]])
    start = np.linalg.pinv(conditions) @ np.concatenate([np.zeros(count), given[sds == 0]])
    basis = null_space(conditions)
    inverse = basis @ np.linalg.pinv(design @ basis, rcond=1e-10)
    heights = start + inverse @ (values - design @ start)
    loose = np.abs(null_space(np.vstack([conditions, design]), rcond=1e-10)).sum(axis=1) > 1e-8
    observed = np.abs(design).sum(axis=0) > 0
    sds = np.linalg.norm(inverse, axis=1)
    dof = len(values) - np.linalg.matrix_rank(design @ basis, tol=1e-8)
    squares = np.sum((design @ heights - values) ** 2)
    return np.where(loose, np.nan, [heights, sds]), dof, squares, (loose & observed).any()


def test_any_pattern_of_held_and_missing_heights_agrees_with_condition_equations():
    outcomes = []
    for seed in range(150):
        network = patchy_network(seed)
        (heights, sds), dof, squares, lacks_datum = by_conditions(network)
        if lacks_datum or np.isnan(heights.reshape(-1, 3)).all(axis=1).any():
            with pytest.raises(RefusedError, match=r"S\d"):
                adjust_heights(network)
            outcomes.append("refused")
            continue
        result = adjust_heights(network)
        assert result.heights.ravel() == pytest.approx(heights, abs=1e-7, nan_ok=True)
        assert result.sds.ravel() == pytest.approx(sds, abs=1e-8, nan_ok=True)
        assert result.statistics.dof == dof
        assert result.statistics.chi_square == pytest.approx(squares, abs=1e-6)
        outcomes.append("with blanks" if np.isnan(heights).any() else "whole")
    assert min(map(outcomes.count, ("refused", "with blanks", "whole"))) >= 10


def test_in_simulations_the_variance_factor_averages_one_and_the_uncertainties_hold():
    factors, flagged, inside = [], [], []
    for seed in range(100):
        network, truth = simulated_network(15, seed)
        result = adjust_heights(network)
        factors.append(result.statistics.variance_factor)
        flagged.append(result.statistics.flagged.mean())
        inside.append((np.abs(result.heights - truth) < 1.96 * result.sds)[1:].mean())
    # About 80 degrees of freedom each, so the mean is good to 0.016.
    assert np.mean(factors) == pytest.approx(1, abs=0.05)
    assert np.mean(flagged) == pytest.approx(0.05, abs=0.01)
    assert np.mean(inside) == pytest.approx(0.95, abs=0.03)


@pytest.mark.parametrize("elements", [tuple(Element), (Element.LEVELLED,)])
def test_a_ten_sigma_blunder_on_a_well_checked_line_has_the_largest_residual(elements):
    for seed in range(25):
        network, _ = simulated_network(20, seed, elements)
        checked = np.flatnonzero(adjust_heights(network).statistics.redundancy > 0.5)
        row = int(np.random.default_rng(seed).choice(checked))
        line = network.observations[row]
        spoilt = editing.edit_observation(network, row, "value", str(line.value + 10 * line.sd))
        statistics = adjust_heights(spoilt).statistics
        assert statistics.worst == row
        assert statistics.normalised[row] < -statistics.blunder_limit


def test_a_loop_by_hand():
    result = adjust_heights(typed_network(STATIONS, LINES))
    assert result.heights[:, Element.LEVELLED] == pytest.approx([10, 11.002, 13.004])
    assert result.residuals == pytest.approx([0.002] * 3)
    assert result.statistics.normalised == pytest.approx([3**0.5] * 3)
    assert result.statistics.variance_factor == pytest.approx(3)
    assert result.sds[1, Element.LEVELLED] == pytest.approx(0.002 * (2 / 3) ** 0.5)


def test_scaling_multiplies_the_results_but_not_the_tests():
    result = adjust_heights(typed_network(STATIONS, LINES, scale_sd=True))
    assert result.sds[1, Element.LEVELLED] == pytest.approx(0.002 * 2**0.5)
    assert result.between(1, 2)[1][Element.LEVELLED] == pytest.approx(0.002 * 2**0.5)
    assert result.statistics.normalised == pytest.approx([3**0.5] * 3)


def test_scaling_by_a_perfect_close_is_warned_of():
    result = adjust_heights(typed_network(STATIONS, LINES.replace("3.006", "3"), scale_sd=True))
    assert "too good to be true" in result.warnings[0]


def test_a_line_that_is_off_shows_how_far_the_rest_is_from_it():
    network = editing.switched(typed_network(STATIONS, LINES, scale_sd=True), [2], on=False)
    result = adjust_heights(network)
    assert result.residuals == pytest.approx([0, 0, 0.006])
    assert result.statistics.global_test is None
    assert result.between(0, 2)[1][Element.LEVELLED] == pytest.approx(0.002 * 2**0.5)
    assert "no variance factor to scale by" in result.warnings[0]


@pytest.mark.parametrize(("datum", "shift"), [((), 0.002), (("A", "C"), 0.004), (("A",), 0)])
def test_a_free_levelling_network(datum, shift):
    result = adjust_heights(typed_network(STATIONS, LINES, free=True, datum_stations=datum))
    assert result.heights[:, Element.LEVELLED] == pytest.approx(np.add([10, 11.002, 13.004], shift))
    assert result.statistics.dof == 1
    assert "approximate only" in result.warnings[0]
    if not datum:
        assert result.sds[:, Element.LEVELLED] == pytest.approx([0.002 * 2**0.5 / 3] * 3)


def test_a_free_network_of_all_three_heights_has_two_defects_and_the_same_shape():
    network, truth = simulated_network(9, 1)
    stations = tuple(
        replace(station, ellipsoidal_height=h + 0.3, levelled_height=height)
        for station, (h, height, _) in zip(network.stations, truth, strict=True)
    )
    held = adjust_heights(network)
    free = adjust_heights(with_settings(replace(network, stations=stations), free=True))
    assert (free.statistics.datum_defect, free.statistics.dof) == (2, held.statistics.dof)
    assert (free.heights - truth).mean(axis=0) == pytest.approx([0.3, 0, 0.3], abs=1e-9)
    assert free.statistics.normalised == pytest.approx(held.statistics.normalised, abs=1e-7)
    assert np.array(free.between(2, 7)) == pytest.approx(np.array(held.between(2, 7)), abs=1e-9)


def test_standard_deviations_from_length_and_order():
    lines = (
        "kind,from,to,value,sd,length (km),order\nlevel,A,B,1,,4,\nlevel,A,B,1,,9,1st\n"
        "gps,A,B,1,,10,\ngeoid,A,B,0,,,\nlevel,A,B,1,0.5,4,2"
    )
    stations = "name,easting,northing,h,ellipsoidal_sd,H,levelled_sd\nA,0,0,9,0,4,0\nB,3000,4000"
    result = adjust_heights(typed_network(stations, lines))
    assert result.terms.sd == pytest.approx([0.0162, 0.0081, 0.030, 0.020, 0.5])


def test_a_station_fixed_in_all_three_within_a_millimetre_is_made_to_close():
    stations = "name,h,ellipsoidal_sd,H,levelled_sd,geoid_height,geoid_sd\nA,25,0,10,0,15.001,0\nB"
    result = adjust_heights(typed_network(stations, "kind,from,to,value,sd\nlevel,A,B,1,.01"))
    assert result.heights[0].tolist() == [25, 10, 15]
