import numpy as np
import pytest
from support.simulated_3d import kilometres, regional_survey, smooth_geoid

from surveyheights.errors import RefusedError
from surveyheights.networks.geocentric.adjustment import adjust_network
from surveyheights.networks.geocentric.geoid_error import ERROR_SURFACES
from surveyheights.networks.geocentric.options import Options

WAVELENGTH = 12.0
# The offset, the tilt east and north, and the sine and cosine east and north.
PLANTED = np.array([0.080, 0.004, -0.003, 0.030, 0.0, -0.015, 0.020])


def planted_survey(**settings):
    """A survey on the true geoid, and the error of the model `smooth_geoid`."""
    places = np.array(list(regional_survey(6).places.values()))
    centre = places[:, :2].mean(axis=0)

    def error(latitude, longitude):
        east, north = kilometres(latitude, longitude, centre)
        waves = [f(2 * np.pi * x / WAVELENGTH) for x in (east, north) for f in (np.sin, np.cos)]
        return PLANTED @ [np.ones_like(east), east, north, *waves]

    survey = regional_survey(6, separation=lambda *p: smooth_geoid(*p) + error(*p), **settings)
    return survey, error(*places[:, :2].T)


def verified(survey, folder, fixed=None, surface="wave"):
    network, model = survey.network(folder, fixed), survey.geoid(folder, smooth_geoid)
    return adjust_network(network, model, Options(surface, WAVELENGTH * 1000))


def test_a_planted_tilt_and_wave_are_recovered_within_their_uncertainty(tmp_path):
    survey, planted = planted_survey()
    result = verified(survey, tmp_path)
    error = result.geoid_error
    assert (np.abs(error.coefficients - PLANTED) < 2.5 * error.sd).all()
    assert (error.sd < [0.012, 0.001, 0.001, 0.004, 0.004, 0.004, 0.004]).all()
    values, sd = result.error_at_stations
    assert (np.abs(values - planted) < 3 * sd).all()
    assert [test.part for test in error.parts if test.significant] == ["offset", "tilt", "wave"]
    assert (result.uncorrected.global_test, result.statistics.global_test) == ("fail", "pass")
    assert result.statistics.dof == result.uncorrected.dof - 7


@pytest.mark.parametrize("fixed", [{"S01": "ENU"}, {"S01": "ENU", "S30": "UH", "S36": "UH"}])
def test_exact_measurements_give_the_planted_error_exactly(tmp_path, fixed):
    survey, _ = planted_survey(noise=0)
    result = verified(survey, tmp_path, fixed)
    assert result.geoid_error.coefficients == pytest.approx(PLANTED, abs=3e-5)
    assert result.levelled_height == pytest.approx([*map(survey.levelled, survey.places)], abs=5e-5)
    assert (result.sd[-1, 3] < 1e-8) == ("S36" in fixed)


def test_no_offset_is_claimed_without_an_ellipsoidal_height(tmp_path):
    survey, planted = planted_survey(noise=0)
    result = verified(survey, tmp_path, {"S01": "ENUH"})
    assert [test.part for test in result.geoid_error.parts] == ["tilt", "wave"]
    assert result.error_at_stations[0] == pytest.approx(planted - planted.mean(), abs=2e-4)


def test_zenith_angles_alone_show_a_tilt(tmp_path):
    def tilted(*place):
        return smooth_geoid(*place) + np.dot(kilometres(*place), [0.012, -0.02])

    survey = regional_survey(separation=tilted, noise=0)
    survey.rows = [row for row in survey.rows if row["type"] in ("baseline", "zenith angle")]
    survey.measure("zenith angle", "S06", "S10", sd=2)
    error = verified(survey, tmp_path, surface="tilt").geoid_error
    assert error.coefficients == pytest.approx([0.012, -0.02], abs=2e-5)


@pytest.mark.parametrize("surface", ERROR_SURFACES)
def test_a_correct_geoid_shows_no_significant_error(tmp_path, surface):
    error = verified(regional_survey(6), tmp_path, surface=surface).geoid_error
    assert not error.overall.significant


def test_a_correct_geoid_raises_about_one_false_alarm_in_twenty(tmp_path):
    results = [verified(regional_survey(seed=s), tmp_path, surface="tilt") for s in range(30)]
    errors = [result.geoid_error for result in results]
    assert sum(error.overall.significant for error in errors) <= 4
    assert np.mean([error.overall.probability for error in errors]) == pytest.approx(0.5, abs=0.12)
    assert np.std([error.coefficients / error.sd for error in errors]) == pytest.approx(1, abs=0.2)


def test_standard_deviations_include_the_error_of_the_geoid(tmp_path):
    """The offset frees H from the fixed h, so it is known just as well as it was measured."""
    result = verified(regional_survey(), tmp_path, surface="tilt")
    assert result.sd[1, 3] == pytest.approx(0.005)
    assert result.sd[0, 3] == pytest.approx(result.error_at_stations[1][0])


def test_rounding_alone_is_not_significant(tmp_path):
    assert verified(regional_survey(noise=0), tmp_path).geoid_error.overall.probability > 0.99


def test_a_network_that_cannot_test_the_geoid_says_so(tmp_path):
    survey = regional_survey()
    survey.rows = [row for row in survey.rows if row["type"] == "baseline"]
    with pytest.raises(RefusedError, match="nothing in this network tests the geoid"):
        verified(survey, tmp_path)
    survey.measure("levelled difference", "S01", "S02", sd=0.002)
    with pytest.raises(RefusedError, match="cannot tell this form of geoid error"):
        verified(survey, tmp_path, surface="tilt")
    with pytest.raises(RefusedError, match="without a geoid"):
        adjust_network(
            regional_survey(3).network(tmp_path), None, Options("tilt", with_levelling=False)
        )


def test_a_network_without_gnss_cannot_show_a_tilt(tmp_path):
    """Tilting the geoid and the stations together changes nothing that it measures."""
    survey = regional_survey()
    sights = [(row["from"], row["to"]) for row in survey.rows if row["type"] == "baseline"]
    survey.rows = [row for row in survey.rows if row["type"].startswith(("levelled", "geodetic"))]
    for ends in sights:
        survey.measure("slope distance", *ends, sd=0.005)
        survey.measure("zenith angle", *ends, sd=2)
    with pytest.raises(RefusedError, match="cannot tell"):
        verified(survey, tmp_path, surface="tilt")
