import pytest

from tests import isfahan

SHORT = "--form", "short", "--elevation", 1550, "--aod380", 0.35, "--aod500", 0.27


def column(result, name):
    return [row[name] for row in result["rows"]]


def test_isfahans_months(study, monthly):
    result = study.json("bird", *monthly, *SHORT, "--plot", "bird.png")
    assert column(result, "precipitable_water") == pytest.approx(isfahan.WATER, abs=0.006)
    ghi = column(result, "ghi")
    assert (ghi[5], ghi[11]) == pytest.approx((27.5, 9), abs=0.1)
    assert result["unit"] == "MJ/m2 a day"
    assert "aerosol" not in result["rows"][0]


def test_isfahans_hours_with_their_transmittances(study, monthly):
    rows = study.json("bird", *monthly, *SHORT, "--period", "hourly", "--transmittances")["rows"]
    first = [row for row in rows if row["date"] == "01-01" and row["hour_angle"] in (-60, -30, 0)]
    assert [row["zenith"] for row in first] == pytest.approx([79.81, 62.57, 55.63], abs=0.01)
    assert [row["aerosol"] for row in first] == pytest.approx([0.38, 0.66, 0.71], abs=0.006)
    assert "TAS" in study.text("bird", *monthly, "--period", "daily", "--transmittances")


def test_hours_days_months_and_seasons_add_up(study, monthly):
    hours, days, months, seasons = (
        study.json("bird", *monthly, "--period", period)
        for period in ("hourly", "daily", "monthly", "seasonal")
    )
    *quarters, whole = column(seasons, "ghi_total")
    parts = sum(column(hours, "beam")) + sum(column(hours, "dhi"))
    sums = [parts, sum(column(days, "ghi")), sum(column(months, "ghi_total")), sum(quarters)]
    assert sums == pytest.approx([whole] * 4, rel=1e-5)


def test_too_few_months_for_a_season_are_refused(study, tmp_path):
    (tmp_path / "days.csv").write_text("date,sunshine\n2024-01-20,6\n2024-02-20,7\n")
    assert "no season" in study.refusal("bird", "days.csv", "--latitude", 32.6, "--period", "seasonal")


def test_a_clear_sky_needs_only_a_latitude(study):
    ghi = column(study.json("bird", "--clear-sky", "--latitude", -85), "ghi")
    assert (ghi[5], ghi[11] > 30) == (0, True)
    assert "sea level" in study.said


def test_pressure_is_the_local_one(study, tmp_path):
    def attempt(run, pressure, *more):
        (tmp_path / "day.csv").write_text(f"date,sunshine,pressure\n2024-01-01,6,{pressure}\n")
        return run("bird", "day.csv", "--latitude", 32.6, "--elevation", 1550, *more)

    assert column(attempt(study.json, 850), "pressure") == [850]
    assert column(attempt(study.json, 102.09, "--pressure-unit", "kPa"), "pressure") == pytest.approx(
        [846], abs=1
    )
    assert "at sea level" in study.said
    assert "--pressure-unit" in attempt(study.refusal, 102.09)
