from copy import copy
from dataclasses import replace

import numpy as np
import pytest
from support.simulated_3d import Survey, east_north_up, regional_survey, scattered

from surveyheights.errors import CancelledError, RefusedError
from surveyheights.geoids.opening import open_grid_geoid
from surveyheights.networks.geocentric import handover
from surveyheights.networks.geocentric.adjustment import adjust_network
from surveyheights.networks.geocentric.options import Options
from surveyheights.points.marks import MarkRole


def only(survey, *kinds):
    survey.rows = [row for row in survey.rows if row["type"] in kinds]
    return survey


def changed(network, index, **changes):
    measurements = list(network.measurements)
    measurements[index] = replace(measurements[index], **changes)
    return replace(network, measurements=tuple(measurements))


@pytest.mark.parametrize(
    "fixed", [{"S01": "ENU"}, {"S01": "ENUH"}, {"S01": "E", "S07": "N", "S16": "U"}, {"S05": "EN"}]
)
def test_exact_measurements_give_the_truth_from_far_off(tmp_path, fixed):
    survey = regional_survey(noise=0, refraction=0.13)
    network = survey.network(tmp_path, fixed, astray=40)
    result = adjust_network(network, survey.geoid(tmp_path), Options(refraction=0.13))
    assert result.xyz == pytest.approx(survey.true_xyz(), abs=5e-5, rel=0)
    assert result.levelled_height == pytest.approx([*map(survey.levelled, survey.places)], abs=5e-5)
    held = [[axis in fixed.get(name, "") for axis in "ENU"] for name in survey.places]
    assert ((result.sd[:, :3] < 1e-9) == held).all()


def test_a_station_fixed_in_x_alone_moves_in_y_and_z(tmp_path):
    survey = only(regional_survey(), "baseline")
    network = survey.network(tmp_path, {"S01": "XYZ", "S16": "X"}, astray=0)
    moved = adjust_network(network).xyz[-1] - survey.xyz("S16")
    assert abs(moved[0]) < 2e-5
    assert (np.abs(moved[1:]) > 1e-4).all()


def test_standard_deviations_are_honest(tmp_path):
    ratios, factors = [], []
    for seed in range(25):
        survey = regional_survey(seed=seed)
        result = adjust_network(survey.network(tmp_path), survey.geoid(tmp_path))
        errors = np.einsum("sax,sx->sa", result.sites.axes, result.xyz - survey.true_xyz())
        ratios.append(errors[1:] / result.sd[1:, :3])
        factors.append(result.statistics.variance_factor)
    assert np.mean(factors) == pytest.approx(1, abs=0.1)
    assert np.std(ratios, axis=(0, 1)) == pytest.approx(1, abs=0.25)


def test_scale_factors_act_east_north_and_up(tmp_path):
    survey = Survey(dict(list(scattered(2).items())[:2]))
    survey.baseline("S01", "S02", sd=(0.004, 0.005, 0.010))
    network = changed(survey.network(tmp_path), 0, scales=(4.0, 9.0, 16.0))
    result = adjust_network(network, options=Options(scale_sd=True))
    assert result.sd[1, :3] == pytest.approx([0.008, 0.015, 0.040], rel=0.002)
    assert not result.is_scaled
    assert np.allclose(result.sites.axes[0], east_north_up(*survey.places["S01"][:2]))


def test_scaling_by_the_variance_factor(tmp_path):
    network = only(regional_survey(noise=3), "baseline").network(tmp_path)
    plain, scaled = (adjust_network(network, options=Options(scale_sd=s)) for s in (False, True))
    assert scaled.sd[:, :3] == pytest.approx(
        plain.sd[:, :3] * plain.statistics.variance_factor**0.5
    )


def test_a_blunder_is_named_and_shows_in_full_once_ignored(tmp_path):
    survey = regional_survey()
    index = next(i for i, row in enumerate(survey.rows) if row["type"] == "levelled difference") + 4
    survey.rows[index]["value"] = f"{float(survey.rows[index]['value']) + 0.15:.4f}"
    network, geoid = survey.network(tmp_path), survey.geoid(tmp_path)
    result = adjust_network(network, geoid)
    assert result.statistics.global_test == "fail"
    assert result.describe_row(result.statistics.worst) == "the levelled difference from S06 to S07"
    mended = adjust_network(changed(network, index, ignored=True), geoid)
    assert mended.statistics.dof == result.statistics.dof - 1
    assert mended.residuals[~mended.layout.used] == pytest.approx(-0.15, abs=0.015)


def test_what_nothing_measures_is_left_blank(tmp_path):
    survey = regional_survey(noise=0)
    extra = {
        "BM": (-36.71, 146.91, 300.0),
        "SPIRE": (-36.69, 146.92, 410.0),
        "IDLE": (-36.6, 147.0, 1.0),
    }
    survey.places |= extra
    survey.measure("levelled difference", "S01", "BM", sd=0.002)
    survey.measure("horizontal angle", "S01", "S02", "SPIRE", sd=1)
    survey.measure("horizontal angle", "S04", "S03", "SPIRE", sd=1)
    result = adjust_network(survey.network(tmp_path), survey.geoid(tmp_path))
    assert result.ellipsoidal_height[-3:] == pytest.approx(
        [300, np.nan, np.nan], abs=1e-4, nan_ok=True
    )
    assert result.latitude[-3:] == pytest.approx([np.nan, -36.69, np.nan], abs=1e-8, nan_ok=True)
    assert np.isnan(result.xyz[-3:]).all()
    assert all(any(name in warning for warning in result.warnings) for name in extra)
    assert "SPIRE" not in [handover.as_points(result).name(row) for row in range(17)]


@pytest.mark.parametrize(
    ("kinds", "fixed", "words"),
    [
        (["baseline"], {}, "holds the position of S01, S02"),
        (["baseline", "levelled difference", "levelled height"], {}, "holds the position of S01"),
        (["baseline", "levelled difference"], {"S01": "EN"}, "holds the height of S01, S02"),
        (["baseline"], {"S01": "EU"}, "holds the position"),
        (
            ["slope distance", "zenith angle", "horizontal angle"],
            {"S06": "ENU"},
            "orientation of S05 and S07",
        ),
        (["horizontal angle", "astronomic azimuth"], {"S06": "ENU"}, "scale of S05 and S07"),
        (["slope distance"], {"S05": "ENU", "S07": "ENU"}, "do not determine S06"),
    ],
)
def test_a_missing_datum_names_the_stations(tmp_path, kinds, fixed, words):
    survey = only(regional_survey(), *kinds)
    with pytest.raises(RefusedError, match=words):
        adjust_network(survey.network(tmp_path, fixed), survey.geoid(tmp_path))


def test_an_island_is_named_alone(tmp_path):
    survey = only(regional_survey(), "baseline")
    survey.places |= {"P": (-36.5, 147.0, 300.0), "Q": (-36.5, 147.1, 310.0)}
    survey.baseline("P", "Q")
    with pytest.raises(RefusedError, match=r"position of P and Q\."):
        adjust_network(survey.network(tmp_path))


def test_distances_that_cannot_meet_do_not_converge(tmp_path):
    survey = Survey(dict(list(scattered(2).items())[:3]))
    for start in ("S01", "S02"):
        survey.measure("slope distance", start, "S03", sd=0.005)
        survey.rows[-1]["value"] = "400"
    network = survey.network(tmp_path, {"S01": "ENU", "S02": "ENU", "S03": "U"})
    with pytest.raises(RefusedError, match="does not converge: S03 kept moving"):
        adjust_network(network)


def test_stations_at_one_place_are_refused_with_the_line(tmp_path):
    survey = Survey({"S01": (-36.7, 146.9, 10.0), "S02": (-36.7, 146.9, 10.0)})
    survey.baseline("S01", "S02")
    survey.rows.append({"type": "S", "from": "S01", "to": "S02", "value": "5", "sd": "0.01"})
    with pytest.raises(RefusedError, match=r"line 3: the slope distance .* same position"):
        adjust_network(survey.network(tmp_path, astray=0))


def test_a_missing_geoid_height_is_never_taken_as_zero(tmp_path):
    survey = regional_survey()
    network, geoid = survey.network(tmp_path), survey.geoid(tmp_path)

    def without(name):
        return replace(geoid, stations={k: v for k, v in geoid.stations.items() if k != name})

    with pytest.raises(RefusedError, match="a geoid is needed"):
        adjust_network(network)
    with pytest.raises(RefusedError, match=r"geoid\.geo has no value for S03,"):
        adjust_network(network, without("S03"))
    result = adjust_network(network, without("S16"))
    assert np.isnan(result.levelled_height).tolist() == [False] * 15 + [True]
    assert any("no value for S16" in warning for warning in result.warnings)
    with pytest.raises(RefusedError, match=r"a geoid is needed.* S01 "):
        adjust_network(only(survey, "baseline").network(tmp_path, {"S01": "ENUH"}))


def test_a_part_with_no_datum_is_refused_by_name(tmp_path):
    survey = only(regional_survey(), "baseline")
    survey.places |= {"P": (-36.5, 146.5, 100.0), "Q": (-36.51, 146.5, 110.0)}
    survey.baseline("P", "Q")
    with pytest.raises(RefusedError, match=r"nothing holds the position of P and Q\."):
        adjust_network(survey.network(tmp_path))


def test_an_impossible_covariance_is_named(tmp_path):
    survey = only(regional_survey(), "baseline")
    survey.rows[2]["cxy"] = "1"
    with pytest.raises(RefusedError, match=r"line 4: the covariance of .* impossible"):
        adjust_network(survey.network(tmp_path))


def test_a_network_across_the_date_line(tmp_path):
    places = {
        "S01": (-17.0, 179.99, 20.0),
        "S02": (-17.01, -179.99, 30.0),
        "S03": (-17.03, 180.0, 9.0),
    }
    survey = Survey(places, noise=0)
    for ends in (("S01", "S02"), ("S02", "S03"), ("S03", "S01")):
        survey.baseline(*ends)
    result = adjust_network(survey.network(tmp_path, system="WGS84"))
    assert result.xyz == pytest.approx(survey.true_xyz(), abs=2e-5, rel=0)
    assert np.ptp(result.sites.map_places[0]) == pytest.approx(0.02)


def test_cancelling_is_not_taken_for_a_refusal(tmp_path):
    def cancel(fraction, _):
        if fraction >= 0.5:
            raise CancelledError

    survey = regional_survey()
    with pytest.raises(CancelledError):
        adjust_network(survey.network(tmp_path), survey.geoid(tmp_path), Options("tilt"), cancel)


def test_control_takes_its_heights_from_the_levelling_and_not_the_geoid(tmp_path):
    survey = regional_survey(noise=0)
    wrong = survey.geoid(tmp_path, lambda *place: survey.separation(*place) + 0.4)
    survey.rows = [row for row in survey.rows if row["type"] != "sea-level arc"]
    result = adjust_network(survey.network(tmp_path), wrong, Options(with_levelling=False))
    control = handover.as_control(result)
    levelled = control.has_role(MarkRole.CONTROL)
    truth = [survey.separation(*place[:2]) for place in survey.places.values()]
    assert levelled.tolist() == [True] * 12 + [False] * 4
    assert control.separation[:12] == pytest.approx(truth[:12], abs=1e-4)
    assert ["GPS" in mark.height_source for mark in control.marks] == (~levelled).tolist()
    assert control.marks[1].sd == pytest.approx(np.hypot(result.sd[1, 2], 0.005))
    assert not control.notes


def test_control_says_when_levelling_helped_to_find_the_ellipsoidal_heights(tmp_path):
    survey = regional_survey()
    survey.places["BM"] = (-36.71, 146.91, 300.0)
    survey.measure("levelled difference", "S01", "BM", sd=0.002)
    control = handover.as_control(adjust_network(survey.network(tmp_path), survey.geoid(tmp_path)))
    assert "look better than it is" in control.notes[0]
    assert control.marks[-1].role is MarkRole.EXCLUDED
    assert "only levelled" in control.marks[-1].reason


def test_a_published_height_is_control_and_an_approximate_one_is_not(tmp_path):
    survey = only(regional_survey(), "baseline")
    network, geoid = survey.network(tmp_path), survey.geoid(tmp_path)
    stations = list(network.stations)
    stations[3] = replace(stations[3], ellipsoidal_height=None, levelled_height=400.0)
    result = adjust_network(replace(network, stations=tuple(stations)), geoid)
    with pytest.raises(RefusedError, match="as new points instead"):
        handover.as_control(result)
    points = handover.as_points(result)
    assert points.height == pytest.approx(result.ellipsoidal_height)
    assert points.sd == pytest.approx(result.sd[:, 2])

    stations[4] = replace(stations[4], levelled_height=321.0)
    (mark,) = handover.as_control(adjust_network(replace(network, stations=tuple(stations)))).marks
    assert (mark.name, mark.levelled_height, mark.height_source) == ("S05", 321.0, "given")


def test_control_says_when_the_levelling_misses_the_published_heights(tmp_path):
    survey = only(regional_survey(), "baseline")
    survey.measure("levelled difference", "S01", "S02", sd=0.002)
    network = survey.network(tmp_path)
    for slip, count in ((0, 0), (0.1, 1)):
        first, second, *rest = network.stations
        stations = (
            replace(first, levelled_height=survey.levelled("S01")),
            replace(second, levelled_height=survey.levelled("S02") + slip),
            *rest,
        )
        options = Options(with_levelling=False)
        control = handover.as_control(
            adjust_network(replace(network, stations=stations), None, options)
        )
        assert ["fails the global test" in note for note in control.notes] == [True] * count


def test_a_geoid_for_the_other_gda_is_refused(tmp_path):
    network = only(regional_survey(), "baseline").network(tmp_path)
    geoid = copy(open_grid_geoid("egm2008"))
    assert adjust_network(network, geoid).height_datum == "EGM2008"
    geoid.info = replace(geoid.info, label="AUSGeoid09", datum="GDA94")
    with pytest.raises(RefusedError, match=r"AUSGeoid09 is for GDA94 .* Use a geoid for GDA2020"):
        adjust_network(network, geoid)
