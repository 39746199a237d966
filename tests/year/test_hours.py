"""The saved days, and the hours of a home or a transformer, are those behind the yearly tables."""

import pandas as pd
import pytest

import abm

BUSY = {
    "households": 60,
    "stock.homes_per_neighbourhood": 30,
    "loads.shapes": 8,
    "cars.share": 0.6,
    "cars.smart_share": 0.5,
    "heat_pumps.share": 0.6,
    "start.pv_share": 0.5,
    "start.battery_share": 0.25,
    "supply.start_dynamic_share": 0.5,
    "export.net_metering_share": 0,
    "export.limit_kw_per_kwp": 0.4,
    "grid.connection_kw": 12,
}
LOADS = ["household", "heat_pump", "car"]


@pytest.fixture(scope="module")
def model():
    model = abm.SpiralModel("nl-baseline", **BUSY)
    model.step()
    return model


def test_a_homes_hours_add_up_to_its_year_and_balance_in_each(model):
    homes = model.results().households
    assert (homes.curtailed_kwh * homes.battery_kwh > 0).any() and homes.dynamic.any()
    for home in homes[homes.neighbourhood == 1].itertuples():
        hours = model.home_hours(home.household)
        exchange_kwh, battery_kwh = hours.exchange_kwh, hours.battery_kwh
        sums = {
            name: hours[name].sum() for name in ("demand_kwh", "heat_pump_kwh", "car_kwh", "pv_kwh", "curtailed_kwh")
        }
        sums |= {"import_kwh": exchange_kwh.clip(0).sum(), "export_kwh": -exchange_kwh.clip(upper=0).sum()}
        sums["peak_import_kw"] = exchange_kwh.max()
        assert battery_kwh.sum() == pytest.approx(home.battery_charge_kwh - home.battery_discharge_kwh, abs=0.05)
        assert sums == pytest.approx({name: getattr(home, name) for name in sums}, rel=1e-4, abs=0.05)
        balance_kwh = hours.demand_kwh + hours.shifted_kwh + battery_kwh - hours.pv_kwh + hours.curtailed_kwh
        assert (balance_kwh - exchange_kwh).abs().max() < 1e-4


def test_the_saved_days_are_those_of_the_transformers_hours(model):
    hours = model.transformer_hours(1).tz_convert("Europe/Amsterdam")
    days = model.results().days.query("neighbourhood == 1").set_index("day")
    utc_month = hours.index.tz_convert("UTC").month
    worst = {"worst_import": hours.transformer_kwh.idxmax(), "worst_export": hours.transformer_kwh.idxmin()}
    chosen = {"mean_winter": utc_month.isin([12, 1, 2]), "mean_summer": utc_month.isin([6, 7, 8])}
    chosen |= {name: hours.index.date == time.date() for name, time in worst.items()}
    for name, is_chosen in chosen.items():
        mean = hours[is_chosen].groupby(hours.index.hour[is_chosen]).mean()
        day = days.loc[name]
        for kind in (*LOADS, "transformer"):
            assert day[f"{kind}_kw"].tolist() == pytest.approx(mean[f"{kind}_kwh"], abs=1e-3), (name, kind)
        assert (-day.pv_kw).tolist() == pytest.approx(mean.pv_kwh, abs=1e-3)
        assert set(day.day_of_year) == {worst[name].day_of_year if name in worst else 0}


def test_the_joint_peak_is_that_of_all_transformers_together(model):
    joint_kwh = sum(model.transformer_hours(number).transformer_kwh for number in (0, 1))
    assert model.figures["joint_peak_kw_per_home"] == pytest.approx(joint_kwh.max() / 60, rel=1e-4)
    assert isinstance(joint_kwh.index, pd.DatetimeIndex)


@pytest.mark.parametrize("number", [-1, 60, 1.5, True, "3"])
def test_a_number_that_names_nothing_is_refused(model, number):
    with pytest.raises(abm.InputError, match="household must be a whole number from 0 to 59"):
        model.home_hours(number)
    with pytest.raises(abm.InputError, match="neighbourhood must be a whole number from 0 to 1,"):
        model.transformer_hours(number)


def test_there_are_no_hours_before_the_first_year():
    with pytest.raises(RuntimeError, match="call step"):
        abm.SpiralModel(households=20, **{"loads.shapes": 4}).home_hours(0)
