"""Settings that were changed, but can have no effect in their scenario."""

from collections.abc import Callable, Iterator

from abm.scenario.loading import baselines
from abm.scenario.settings import Scenario
from abm.scenario.timeline import Timeline

Ever = Callable[..., bool]


def _needs(ever: Ever, always: Ever, timeline: Timeline) -> list[tuple[str, bool, str]]:
    """Return the beginnings of keys, whether those settings can act, and what they lack if not."""
    scenario = timeline.scenario
    microgrids = ever("microgrid.pooling", "microgrid.islanding")
    shared_battery = ever("community.batteries") or microgrids
    shared_pv = ever("community.shared_roofs") or microgrids
    dynamic = ever("supply.dynamic_contracts")
    hourly = dynamic or ever("export.market_price")
    varying = (
        hourly
        or ever("network.time_of_use_share", "network.peak_share")
        or not always("export.pay_at_negative_prices", 1)
    )
    chooses = scenario.heat_pumps.uptake == "choice"
    nets = ever("export.net_metering_share") or any(
        policy.existing_owners_keep_years and "export.net_metering_share" in policy.changes
        for policy in scenario.policy
    )
    return [
        ("network.netted_share", nets, "export.net_metering_share"),
        ("network.netted_share", ever("network.volumetric_share"), "network.volumetric_share"),
        (
            "support.generation_years support.generation_erosion",
            timeline.grants("support.generation_eur_per_kwh"),
            "support.generation_eur_per_kwh",
        ),
        ("p2p.pricing p2p.fixed_price", ever("p2p.enabled") or microgrids, "p2p.enabled"),
        ("p2p.energy p2p.network p2p.fee p2p.reconsider p2p.effort", ever("p2p.enabled"), "p2p.enabled"),
        ("community.batteries community.shared_roofs", ever("p2p.enabled"), "p2p.enabled"),
        ("p2p.fixed_price", not always("p2p.pricing", "mid_market", "supply_demand_ratio"), 'p2p.pricing = "fixed"'),
        ("p2p.network_share", ever("network.volumetric_share", "network.time_of_use_share"), "a network rate per kWh"),
        ("community.operation community.double_tax", shared_battery, "community.batteries"),
        ("community.battery_", shared_battery or ever("grid.batteries"), "community.batteries"),
        ("community.pv_ community.roof_ community.other_", shared_pv, "community.shared_roofs"),
        ("community.split community.meeting community.discount", shared_battery or shared_pv, "shared kit"),
        (
            "microgrid.vote microgrid.majority microgrid.effort microgrid.running microgrid.change",
            microgrids,
            "microgrid.pooling",
        ),
        ("microgrid.kw_per microgrid.keeps", ever("microgrid.pooling"), "microgrid.pooling"),
        ("microgrid.backup microgrid.peak", ever("microgrid.islanding"), "microgrid.islanding"),
        ("grid.emergency grid.lost_load", ever("grid.counts_overload"), "grid.counts_overload"),
        ("grid.throttle_kw", ever("heat_pumps.share", "cars.share"), "heat_pumps.share or cars.share"),
        ("network.throttle_discount", ever("grid.throttle_kw"), "grid.throttle_kw"),
        ("network.held_level", ever("feedback.network"), "feedback.network"),
        ("network.write_off", ever("network.price_cap_years"), "network.price_cap_years"),
        ("grid.battery_spare", ever("grid.batteries"), "grid.batteries"),
        (
            "heat_pumps.cop heat_pumps.water heat_pumps.source heat_pumps.smart heat_pumps.booster",
            ever("heat_pumps.share"),
            "heat_pumps.share",
        ),
        ("heat_pumps.comfort", ever("heat_pumps.smart_share"), "heat_pumps.smart_share"),
        (
            "heat_pumps.price heat_pumps.boiler heat_pumps.life heat_pumps.taste heat_pumps.path support.heat_pump "
            "indicators.gas",
            chooses and ever("heat_pumps.share"),
            'heat_pumps.uptake = "choice", and heat_pumps.share',
        ),
        ("indicators.heat_pump", not chooses, 'heat_pumps.uptake = "path"'),
        ("loads.usual", scenario.loads.price_elasticity < 0, "loads.price_elasticity"),
        ("cars.flat cars.solar", not always("cars.smart_share", 1), "cars that are not smart"),
        ("cars.stagger", ever("cars.smart_share"), "cars.smart_share"),
        (
            "heat_pumps.cop heat_pumps.water heat_pumps.booster",
            scenario.heat_pumps.source == "air",
            'heat_pumps.source = "air"',
        ),
        ("behaviour.margin landlords.margin", scenario.behaviour.rule == "parity", 'behaviour.rule = "parity"'),
        (
            "behaviour.patience behaviour.budget behaviour.neighbour_discount behaviour.outage support.pv "
            "behaviour.enthusiast support.battery support.landlord support.loan",
            scenario.behaviour.rule == "payback",
            'behaviour.rule = "payback"',
        ),
        ("pv.flat_roof pv.performance", not scenario.pv.averaged_sun, "pv.averaged_sun = false"),
        ("pv.world_growth", scenario.pv.learning_rate is not None, "pv.learning_rate"),
        ("battery.world_growth", scenario.battery.learning_rate is not None, "battery.learning_rate"),
        ("behaviour.rush_cut", scenario.behaviour.rush > 0, "behaviour.rush"),
        ("start.new_", scenario.behaviour.sales_pull > 0, "behaviour.sales_pull"),
        ("supply.new_contract", scenario.behaviour.shock_years is not None, "behaviour.shock_years"),
        (
            "behaviour.shock behaviour.alarm supply.new_contract",
            scenario.supply.known_years > 1,
            "supply.known_years above 1",
        ),
        ("reserve.saturating reserve.expected", ever("reserve.eur_per_kw"), "reserve.eur_per_kw"),
        (
            "battery.control",
            varying or not always("export.limit_kw_per_kwp", 1),
            "prices that vary, or an export limit",
        ),
        ("battery.grid_ battery.wear", scenario.battery.answers_prices, 'battery.control = "prices" or "forecast"'),
        ("cars.charge cars.flat cars.solar cars.smart", ever("cars.share"), "cars.share"),
        ("network.winter_ network.summer_", ever("network.time_of_use_share"), "network.time_of_use_share"),
        ("export.feed_in_tariff_", ever("export.feed_in_tariff_eur_per_kwh"), "a feed-in tariff"),
        ("export.market_price", not always("export.net_metering_share", 1), "a year without net metering"),
        ("supply.dynamic_markup supply.dynamic_premium supply.start_dynamic", dynamic, "supply.dynamic_contracts"),
        ("battery.grid_charging", varying, "prices that vary, or a peak tariff"),
        ("battery.grid_export", hourly, "hourly export prices"),
        ("support.loan_rate support.loan_years support.market_rate", ever("support.loan_share"), "support.loan_share"),
        ("support.social_homes", ever("support.social_discount_share"), "support.social_discount_share"),
        ("balcony.kwp balcony.price balcony.homes support.balcony", ever("balcony.allowed"), "balcony.allowed"),
        ("backup.heat_used", scenario.backup.heat_efficiency > 0, "backup.heat_efficiency"),
        ("stock.price_taker", scenario.stock.is_own_area, "stock.file or stock.grid_file"),
        ("stock.boundaries_file stock.survey_from", bool(scenario.stock.file), "stock.file"),
        ("stock.country_households", scenario.stock.price_taker, "stock.price_taker"),
        ("stock.open_lines", bool(scenario.stock.grid_file), "stock.grid_file"),
        ("loads.shapes", not scenario.loads.files, "generated loads, and loads.files is set"),
    ]


def idle_settings(timeline: Timeline) -> Iterator[str]:
    """Yield a sentence for each such setting, and for each policy that falls outside the run."""
    scenario = timeline.scenario
    # A country of the user's own may have started from any of the shipped ones.
    own = [baseline for baseline in baselines() if baseline.country == scenario.country] or baselines()
    usual = [(key, value) for baseline in (Scenario(), *own) for key, value, _ in baseline.walk()]
    changed = [key for key, value, _ in scenario.walk() if (key, value) not in usual]
    changed += [key for policy in scenario.policy for key in policy.changes]
    needs = _needs(
        lambda *keys: any(any(timeline.ever(key)) for key in keys),
        lambda key, *values: timeline.ever(key) <= set(values),
        timeline,
    )
    for key in dict.fromkeys(changed):
        lacking = [what for keys, met, what in needs if not met and key.startswith(tuple(keys.split()))]
        if lacking:
            yield f"{key} has no effect in this scenario: it needs {lacking[0]}."
    foreseen_until = scenario.end_year + scenario.behaviour.foresight_years
    for number, policy in enumerate(scenario.policy, 1):
        unseen = policy.from_year > foreseen_until or (policy.announced_year or 0) > scenario.end_year
        if unseen or (policy.until_year or scenario.start_year) < scenario.start_year:
            yield f"policy {number} has no effect: it falls outside {scenario.start_year} to {scenario.end_year}."
