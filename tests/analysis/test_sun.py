from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pvlib
import pytest

from analysis import duffie_beckman, sun

PLACES = {
    "Tehran": (35.67, 51.45),
    "Cape": (-33.93, 18.87),
    "Svalbard": (78.92, 11.93),
    "Samoa": (-13.8, -171.8),
}
MONTHS = [
    pd.date_range(f"2001-{month}-01", periods=pd.Period(f"2001-{month}").days_in_month)
    for month in range(1, 13)
]


def cooper(day):
    return np.degrees(pvlib.solarposition.declination_cooper69(day))


@pytest.mark.parametrize("place", PLACES)
def test_position_agrees_with_the_solar_position_algorithm(place):
    times = pd.date_range("1995-01-01", "2045-01-01", periods=3001, tz="UTC")
    reference = pvlib.solarposition.spa_python(times, *PLACES[place])
    position = sun.position(times, *PLACES[place])
    assert np.abs(position.zenith - reference.zenith).max() < 0.02
    turn = (position.azimuth - reference.azimuth + 180) % 360 - 180
    assert np.abs(turn * np.sin(np.radians(reference.zenith))).max() < 0.02


def test_times_may_be_seconds_numpy_or_aware_datetimes_but_not_naive_ones():
    forms = [1_000_000_000, np.datetime64("2001-09-09T01:46:40"), datetime(2001, 9, 9, 1, 46, 40, tzinfo=UTC)]
    assert len({float(sun.position(time, 10, 20).zenith) for time in forms}) == 1
    with pytest.raises(ValueError, match="need a zone"):
        sun.position([datetime(2001, 9, 9)], 10, 20)


def test_monthly_extraterrestrial_radiation_is_that_of_the_isfahan_study():
    published = [19.72, 24.35, 30.54, 36.32, 40.00, 41.36, 40.58, 37.56, 32.43, 26.12, 20.71, 18.27]  # MJ/m2
    days = [month.day_of_year.to_numpy() for month in MONTHS]
    computed = [sun.daily_extraterrestrial(32.617, cooper(day), day).mean() * 0.0036 for day in days]
    assert computed == pytest.approx(published, rel=0.003)


@pytest.mark.parametrize(
    ("latitude", "declination"), [(35, 10), (-60, 20), (80, 20), (66.4, 23.44), (-80, 20), (90, 5)]
)
@pytest.mark.parametrize("start", [-187, -95, -7.5, 82, 172.5, 179])
def test_an_hour_is_the_numerical_integral_of_the_cosine_also_across_solar_midnight(
    latitude, declination, start
):
    angles = np.radians(start + (np.arange(15_000) + 0.5) / 1000)
    zenith = pvlib.solarposition.solar_zenith_analytical(
        np.radians(latitude), angles, np.radians(declination)
    )
    expected = pvlib.irradiance.get_extra_radiation(100, 1367, "asce") * np.maximum(np.cos(zenith), 0).mean()
    assert sun.extraterrestrial(latitude, declination, 100, start, start + 15) == pytest.approx(
        expected, abs=0.01
    )


@pytest.mark.parametrize("month", range(12))
@pytest.mark.parametrize("first_hour_angle", [-180, -173.2])
def test_duffie_beckman_hours_add_up_to_the_day_at_tehran(month, first_hour_angle):
    starts = first_hour_angle + 15 * np.arange(24)
    for day in MONTHS[month].day_of_year:
        hours = duffie_beckman.hourly_radiation(35.7, cooper(day), day, starts, starts + 15, 0.6)
        assert hours.sum() == pytest.approx(
            0.6 * sun.daily_extraterrestrial(35.7, cooper(day), day), rel=0.02
        )


def test_duffie_beckman_at_the_equinox_by_hand():
    # Sunset is at 90 degrees, so a = 0.409 + 0.5016 / 2 and b = 0.6609 - 0.4767 / 2.
    ratio = duffie_beckman.hourly_radiation(40, 0, 80, 52.5, 67.5, 0.5) / sun.extraterrestrial(
        40, 0, 80, 52.5, 67.5
    )
    assert ratio == pytest.approx((0.6598 + 0.42255 / 2) * 0.5)


def test_duffie_beckman_is_zero_in_polar_night_and_positive_all_through_polar_day():
    starts = -186 + 15 * np.arange(24)
    assert not duffie_beckman.hourly_radiation(80, -20, 1, starts, starts + 15, 0.5).any()
    assert (duffie_beckman.hourly_radiation(80, 20, 180, starts, starts + 15, 0.5) > 50).all()


def test_one_instant_gives_plain_numbers():
    assert all(isinstance(angle, float) for angle in sun.position(1_750_000_000, 35.67, 51.45))
