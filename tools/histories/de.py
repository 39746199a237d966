"""Germany from 2010 to 2025. [R] marks recalled figures."""

import numpy as np

from abm.scenario.settings import PRICE_YEAR
from tools.histories.behaviour import history_section
from tools.histories.real import between, real_factors, year_table

YEARS = range(2010, 2026)
# Consumer prices, per cent over the year before, from 2011 on: World Bank. That of 2025 is [R], that of 2026 assumed.
INFLATION = (2.1, 2.0, 1.5, 0.9, 0.5, 0.5, 1.5, 1.7, 1.4, 0.1, 3.1, 6.9, 5.9, 2.3, 2.2, 2.2)

# ct/kWh at 2,500 to 5,000 kWh, base prices included: Eurostat. Its parts are without VAT, and [R] before 2020.
ALL_IN = (24.06, 25.3, 26.36, 29.2, 29.77, 29.48, 29.73, 30.48, 29.94, 29.83, 30.24, 32.14, 33.18, 40.73, 39.47, 38.52)
SUPPLY = (8.1, 8.0, 8.2, 7.9, 7.4, 7.1, 6.3, 5.7, 6.2, 6.0, 5.74, 8.03, 13.03, 19.92, 16.54, 14.81)
NETWORK = (5.9, 5.8, 6.0, 6.5, 6.6, 6.7, 7.0, 7.5, 7.3, 7.4, 8.64, 7.76, 8.04, 9.37, 11.47, 11.3)
# All in, for new customers. Verivox has 34 ct in November 2021 and 48 a year later, with a peak of 56 in between.
NEW_CONTRACT_ALL_IN = {2022: 45.0}
VAT_SHARE = 0.19
QUOTED_KWH = 3500
MEAN_DRAWN_KWH = 3000
# The base prices are those of de-baseline, in real terms.
SUPPLY_FIXED_EUR = 60
NETWORK_FIXED_EUR = 88

# ct/kWh up to 10 kWp, at the start of each year from 2010 to 2026: Bundesnetzagentur.
FEED_IN = (39.14, 28.74, 24.43, 17.02, 13.68, 12.56, 12.31, 12.3, 12.2, 11.47, 9.87, 8.16, 6.83, 8.2, 8.11, 7.94, 7.78)
FEED_IN_EROSION_SHARE = 0.02

# EUR/kWp before VAT, which owners could reclaim until it went in 2023. To 2012 [R]; then BSW (2013), EUPD (2020),
# Verivox and echtsolar.de (2023, 2024). 2022 lies just under the peak, and 2026 is de-baseline.
PV = {2010: 2900, 2011: 2400, 2012: 1750, 2013: 1658, 2020: 1240, 2022: 1750, 2023: 1800, 2024: 1590, 2026: 1220}
PV_QUOTED_KWP = {2020: 7.5, 2022: 10}
# The fixed part of that: assumed to 2020, and then a line through the prices by size of April 2024.
PV_FIXED_EUR = {2020: 1500, 2023: 5860, 2024: 5860, 2026: 4500}
# EUR/kWh all in, before VAT: market means [R] to 2022, echtsolar.de for 2024, and de-baseline.
BATTERY = {2010: 2500, 2013: 1850, 2018: 970, 2020: 840, 2021: 840, 2022: 1010, 2024: 577, 2026: 412}
BATTERY_QUOTED_KWH = 8
BATTERY_FIXED_EUR = 1500

TEMPLATE = """\
# Written by tools/write_history.py from tools/histories/de.py, which holds the nominal figures and their sources.
description = "Germany from 2010 to 2025, at the prices and under the rules of each year."
country = "de"
start_year = 2010
end_year = 2025

[stock]
homes_per_neighbourhood = 70
flat_roof_share = 0.05

[start]
pv_share = 0.0107  # 439,000 homes [R]
pv_mean_kwp = 6  # assumption; BSW gives 5.8 for the small systems of 2012
battery_share = 0
new_pv_share = 0.003  # 123,000 homes [R]

{behaviour}

[pv]
price_eur_per_kwp = {pv}
fixed_price_eur = {pv_fixed}

[balcony]
price_eur = {{2022 = 900, 2024 = 500, 2026 = 450}}  # [R]

[battery]
price_eur_per_kwh = {battery}
fixed_price_eur = 1500

[support]
# KfW's grant: up to 30 % from May 2013 (RWTH), and from 25 down to 10 % between 2016 and 2018 [R].
battery_share = {{2012 = 0, 2013 = 0.3, 2015 = 0.3, 2016 = 0.22, 2018 = 0.1, 2019 = 0}}

[wholesale]
# The spike of 2021 to 2023 is left out. Small systems got their feed-in tariff, however dear the market was.
level_eur_per_kwh = {{2020 = 0.045, 2025 = 0.092}}
other_pv_gwp = {{2010 = 14, 2012 = 29, 2020 = 44, 2025 = 82.7}}  # [R]; Fraunhofer ISE for 2025

[supply]
known_years = 16
known_price_eur_per_kwh = {supply}
new_contract_premium_eur_per_kwh = {new_contract}
known_feed_in_charge_eur_per_kwh = 0
feed_in_charge_share = 0
fixed_eur = 60
export_cost_eur_per_kwh = 0.004
dynamic_contracts = false  # few homes had a smart meter

[export]
net_metering_share = 0
minimum_pay_share = 0
feed_in_tariff_eur_per_kwh = {{2001 = 0.5062, 2003 = 0.457, 2004 = 0.574, 2008 = 0.4675, 2009 = 0.4301}}

[network]
cost_eur_per_household = {network}
volumetric_share = {volumetric}
disconnection_fee_eur = 1000
connection_fee_eur = 2500

[grid]
modelled_growth_share = 0  # the cost is observed, so nothing is taken out of it and nothing is added
build_limit_share = 0

[tax]
energy_eur_per_kwh = {tax}  # what is left of the price: the tax, the EEG surcharge and the other levies
rebate_eur = 0
vat_share = 0.19

[gas]
price_eur_per_m3 = 1.108
fixed_eur = 180

# The tariff, as the mean over each year. It stands here because each cut was known before it came.
# The bonus on own use of 2009 to 2012 is left out.
[[policy]]
from_year = 2010
export.feed_in_tariff_eur_per_kwh = {feed_in}

# Plug-in sets were legal before, but only 12,000 had been registered by the end of 2021.
[[policy]]
announced_year = 2022
from_year = 2022
balcony.allowed = true

# Solarspitzengesetz.
[[policy]]
announced_year = 2025
from_year = 2025
existing_owners_keep_years = 100
export.pay_at_negative_prices = false
export.limit_kw_per_kwp = 0.6
"""


def history_toml() -> str:
    """Return the scenario file."""
    to_real = real_factors(YEARS, INFLATION)
    to_real_eur = to_real / 100  # from cents
    supply = to_real_eur * SUPPLY - SUPPLY_FIXED_EUR / QUOTED_KWH
    network = to_real_eur * NETWORK - NETWORK_FIXED_EUR / QUOTED_KWH
    network_eur = NETWORK_FIXED_EUR + network * MEAN_DRAWN_KWH
    new_contract = [NEW_CONTRACT_ALL_IN.get(year, running) for year, running in zip(YEARS, ALL_IN, strict=True)]
    pv_fixed_eur = between(YEARS, PV_FIXED_EUR)

    # The model turns a past tariff into its own euros at one rate, so the table makes up for the true inflation.
    mean_feed_in = np.convolve(FEED_IN, [0.5, 0.5], "valid")
    at_that_rate = (1 + FEED_IN_EROSION_SHARE) ** (PRICE_YEAR - np.array(YEARS))
    real = {
        "pv": to_real * (between(YEARS, PV) - pv_fixed_eur / between(YEARS, PV_QUOTED_KWP)),
        "pv_fixed": to_real * pv_fixed_eur,
        "battery": to_real * between(YEARS, BATTERY) - BATTERY_FIXED_EUR / BATTERY_QUOTED_KWH,
        "supply": supply,
        "new_contract": to_real_eur * np.subtract(new_contract, ALL_IN) / (1 + VAT_SHARE),
        "network": network_eur,
        "volumetric": 1 - NETWORK_FIXED_EUR / network_eur,
        "tax": to_real_eur * (np.divide(ALL_IN, 1 + VAT_SHARE) - SUPPLY - NETWORK),
        "feed_in": to_real_eur * mean_feed_in / at_that_rate,
    }
    return TEMPLATE.format(
        behaviour=history_section("de"), **{name: year_table(YEARS, values) for name, values in real.items()}
    )
