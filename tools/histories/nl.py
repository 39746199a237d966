"""The Netherlands from 2012 to 2025. [R] marks recalled figures."""

import numpy as np

from tools.histories.behaviour import history_section
from tools.histories.real import between, real_factors, rounded, year_table

YEARS = range(2012, 2026)
# Consumer prices, per cent over the year before, from 2013 on: CBS [R]. That of 2026 is an assumption.
INFLATION = (2.5, 1.0, 0.6, 0.3, 1.4, 1.7, 2.6, 1.3, 2.7, 10.0, 3.8, 3.3, 3.3, 2.7)

# CBS tables 81309NED (to 2017, less the fixed charge at 3,500 kWh), 84672NED and 85592NED; the tax laws of each year.
# The supply price of 2023 is that paid under the price cap. Fixed charges before 2017 and the tax of 2012 are [R].
SUPPLY = (0.069, 0.066, 0.065, 0.061, 0.055, 0.052, 0.0594, 0.0664, 0.0584, 0.0599, 0.1851, 0.1786, 0.1414, 0.1253)
# Contracts signed in the year: CBS 84672NED. Before 2021 they did not differ, and no figure was found after 2022.
NEW_CONTRACT = {2021: 0.0874, 2022: 0.4034}
SUPPLY_FIXED = (35, 35, 35, 35, 35, 35, 45.81, 54.93, 56.65, 57.04, 59.93, 62.41, 79.26, 89.25)
NETWORK = (200, 200, 200, 200, 200, 196.5, 197.6, 196.96, 199.88, 212.69, 220.76, 282.78, 343.53, 386.09)
TAX = (
    0.114,
    0.1165,
    0.1185,
    0.1196,
    0.1007,
    0.1013,
    0.10458,
    0.09863,
    0.0977,
    0.09428,
    0.03679,
    0.12599,
    0.1088,
    0.10154,
)
ODE = (0, 0.0011, 0.0023, 0.0036, 0.0056, 0.0074, 0.0132, 0.0189, 0.0273, 0.03, 0.0305, 0, 0, 0)
REBATE = (
    318.62,
    318.62,
    318.62,
    311.84,
    310.81,
    308.54,
    308.54,
    257.54,
    435.68,
    461.62,
    681.63,
    493.27,
    521.78,
    524.95,
)
# EUR/Wp: Regionaal Energieloket. 2024 lies between its January and Consumentenbond's November; 2025 follows from that.
PV = {
    2012: 1.75,
    2014: 1.56,
    2016: 1.47,
    2018: 1.33,
    2020: 1.26,
    2021: 1.2,
    2022: 1.83,
    2023: 1.24,
    2024: 1.1,
    2025: 0.95,
}
# EUR/kWh all in, for 5 kWh: [R] to 2020, then RTL Nieuws and an installer's page.
BATTERY = {2015: 1800, 2020: 1000, 2022: 1100, 2025: 1000}
# Day-ahead means in EUR/kWh: EPEX and ENTSO-E for 2013, 2015 and 2023-2025, the others [R].
WHOLESALE = (0.048, 0.052, 0.041, 0.04, 0.032, 0.039, 0.053, 0.041, 0.032, 0.103, 0.242, 0.096, 0.077, 0.087)
# The fixed part of a PV job, and the size at which prices per Wp are quoted, are those of 2026.
PV_FIXED_EUR, PV_KWP, BATTERY_FIXED_EUR, BATTERY_KWH = 570, 3.5, 1500, 5

TEMPLATE = """\
# Written by tools/write_history.py from tools/histories/nl.py, which holds the nominal figures and their sources.
description = "The Netherlands from 2012 to 2025, at the prices and under the rules of each year."
start_year = 2012
end_year = 2025

[start]
pv_share = 0.004  # assumption: half the 70,000 homes of the end of 2012
pv_mean_kwp = 2.5
battery_share = 0
new_pv_share = 0.002  # assumption

{behaviour}

[pv]
price_eur_per_kwp = {pv}

[battery]
price_eur_per_kwh = {battery}

[support]
# From July 2012 to August 2013, 15 % of the materials and at most 650 EUR (Staatscourant 2012 no. 12546).
pv_share = {{2013 = 0.11, 2014 = 0}}

# Imbalance trading: 194 EUR/kW in 2024 (DNV, on 216 homes that reported themselves), and about half of that after [R].
[reserve]
eur_per_kw = {{2022 = 0, 2023 = 103, 2024 = 206, 2025 = 103}}  # that of 2023 is an assumption
saturating_mw = 200  # the fleet of 2024: CBS's 400 MWh
expected_fade_share = 0.5  # assumption: the fleet doubles each year

[wholesale]
level_eur_per_kwh = {wholesale}
other_pv_gwp = {{2012 = 0.1, 2015 = 0.6, 2020 = 6.6, 2024 = 16.4}}  # CBS: all solar, less that on homes

[supply]
known_years = 14
known_price_eur_per_kwh = {supply}
new_contract_premium_eur_per_kwh = {new_contract}
# They spread from late 2023. That of 2024 is an assumption, and that of 2025 the level of 2026.
known_feed_in_charge_eur_per_kwh = {{2023 = 0, 2024 = 0.054, 2025 = 0.1083}}
fixed_eur = {supply_fixed}
dynamic_contracts = false  # rare before 2023

[export]
net_metering_share = 1
minimum_pay_share = 0

[network]
cost_eur_per_household = {network}

[grid]
modelled_growth_share = 0  # the cost is observed, so nothing is taken out of it and nothing is added
build_limit_share = 0

[tax]
energy_eur_per_kwh = {tax}
rebate_eur = {rebate}
vat_share = {{2012 = 0.195, 2013 = 0.21}}  # means over the year

# The cuts of 2022 were for that year alone [R], so the tables above hold the energy tax of 2021 for it.
[[policy]]
announced_year = 2021
from_year = 2022
until_year = 2022
tax.energy_eur_per_kwh = {tax_of_2022}
tax.vat_share = 0.15

# The plan of 2019 to phase net metering out from 2023 [R].
[[policy]]
announced_year = 2019
from_year = 2023
export.net_metering_share = {{2022 = 1, 2030 = 0.28, 2031 = 0}}

# Its start put off to 2025, at 64 % (Kamerstuk 36611-3; the year of the news and the later steps [R]).
[[policy]]
announced_year = 2022
from_year = 2023
export.net_metering_share = {{2024 = 1, 2025 = 0.64, 2026 = 0.64, 2030 = 0.28, 2031 = 0}}

# That plan was rejected in February 2024, and the end in one step was passed in December.
[[policy]]
announced_year = 2024
from_year = 2025
export.net_metering_share = {{2026 = 1, 2027 = 0}}
export.minimum_pay_share = {{2026 = 0, 2027 = 0.5, 2029 = 0.5, 2030 = 0}}
"""


def history_toml() -> str:
    """Return the scenario file."""
    to_real = real_factors(YEARS, INFLATION)
    tax = dict(zip(YEARS, to_real * np.add(TAX, ODE), strict=True))
    new_contract = [NEW_CONTRACT.get(year, running) for year, running in zip(YEARS, SUPPLY, strict=True)]
    real = {
        "pv": 1000 * to_real * between(YEARS, PV) - PV_FIXED_EUR / PV_KWP,
        "battery": to_real * between(YEARS, BATTERY) - BATTERY_FIXED_EUR / BATTERY_KWH,
        "wholesale": to_real * WHOLESALE,
        "supply": to_real * SUPPLY,
        "supply_fixed": to_real * SUPPLY_FIXED,
        "network": to_real * NETWORK,
        "new_contract": to_real * np.subtract(new_contract, SUPPLY),
        "tax": np.array([tax[2021 if year == 2022 else year] for year in YEARS]),
        "rebate": to_real * REBATE,
    }
    tables = {name: year_table(YEARS, values) for name, values in real.items()}
    return TEMPLATE.format(behaviour=history_section("nl"), **tables, tax_of_2022=rounded(tax[2022], 4))
