"""Flanders from 2009 to 2025. [R] marks recalled figures."""

import numpy as np

from abm.arrays import Floats
from abm.scenario.writing import toml_value
from tools.histories import de, nl
from tools.histories.behaviour import history_section
from tools.histories.real import between, real_factors, year_table

YEARS = range(2009, 2026)
# Belgian consumer prices, per cent over the year before, from 2010 on: World Bank. 2025 is [R], and 2026 assumed.
INFLATION = (2.2, 3.5, 2.8, 1.1, 0.3, 0.6, 2.0, 2.1, 2.1, 1.4, 0.7, 2.4, 9.6, 4.0, 3.1, 2.5, 2.2)

# ct/kWh at 2,500 to 5,000 kWh, with all taxes: Eurostat. It is for all of Belgium, as no Flemish series was found.
ALL_IN = (
    *(18.9, 19.66, 21.27, 22.75, 21.94, 20.7, 22.39, 26.45, 28.67),
    *(28.8, 28.5, 27.47, 28.48, 39.63, 40.64, 33.34, 35.35),
)
QUOTED_KWH = 3500
# For a new contract, VREG's yearly bill was 3,256 EUR in September 2022 and 2,011 in December (Het Nieuwsblad).
# No mean was found, so December's stands for the year. The other years have no figure, and so no premium.
NEW_CONTRACT_ALL_IN = {2022: 57.5}
# Means over the year. It was 6 % from April 2014 to August 2015, and has been since March 2022 [R].
VAT_SHARE = {2013: 0.21, 2014: 0.0975, 2015: 0.11, 2016: 0.21, 2021: 0.21, 2022: 0.085, 2023: 0.06}
# The parts of that price are without VAT. Those of 2025 are from Eneco Belgium's tariff card, and supply is the rest.
# ct/kWh for distribution and transmission [R]. Distribution alone was 10.7 in 2016 and 11.5 in 2017 (CREG).
NETWORK = (6.5, 6.8, 8.1, 9.3, 9.5, 9.5, 11.3, 12.8, 13.5, 12.9, 12.0, 11.6, 10.8, 8.7, 3.9, 4.5, 6.04)
METERING_EUR = {2009: 7, 2020: 7, 2023: 13, 2025: 17.5}  # [R] but for the last
# ct/kWh for excise, levies, and the suppliers' green and CHP certificates: [R] but for the last.
LEVIES = {2009: 1.3, 2012: 2.0, 2016: 3.0, 2018: 3.3, 2021: 3.3, 2022: 3.6, 2023: 5.5, 2024: 6.4, 2025: 6.37}
SUPPLY_FIXED_EUR = 61.3  # that of flanders-baseline, in real terms
# ct/kWh that a digital meter's export earned [R]. A reversing meter earned nothing beyond the year's import.
EXPORT_PAY = {2020: 0, 2021: 5, 2022: 15, 2023: 8, 2024: 4, 2025: 4}

# The capacity tariff in EUR/kW without VAT: VREG for 2023, [R] for 2024, and the tariff card.
CAPACITY = {2022: 0, 2023: 40.4, 2024: 40.2, 2025: 52.9}
CAPACITY_YEARS = range(2023, 2026)
MEAN_PEAK_KW = 4.24  # by the quarter-hour: VREG
# What the mean modelled home has, without PV.
MEAN_HOURLY_PEAK_KW = 2.8
MEAN_DRAWN_KWH = 3400

# EUR/kW of inverter, without VAT. 2015, 2017, 2018 and 2019 are VREG's means, and 2025 is from the tariff card.
# CREG approved a first fee for 2013. Buyers had to reckon with it until a court annulled it, on 27 November.
PROSUMER_FEE = {2012: 0, 2013: 53, 2014: 0, 2015: 67, 2017: 86, 2018: 82.6, 2019: 76, 2025: 61.4}
INVERTER_KW_PER_KWP = 0.9  # an assumption

# EUR/kWh by year of installation, in that year's euros. The scenario's comment gives the sources.
CERTIFICATES = {2009: 0.45, 2010: 0.35, 2011: 0.3075, 2012: 0.175, 2013: 0.0214, 2014: 0.0125, 2015: 0}

# Prices of PV are borrowed, and bear 6 % VAT. They are German to 2011, of which 2009 is [R], and Dutch after that.
PV = {2009: 3900, 2010: de.PV[2010], 2011: de.PV[2011]} | {year: 1000 * eur for year, eur in nl.PV.items()}
KIT_VAT_SHARE = 0.06
# The federal tax credit. What passed its yearly cap could be carried over three more years.
TAX_CREDIT_SHARE = {2011: 0.4, 2012: 0}
# Premiums count as a share of what a typical system costs.
TYPICAL_KWP = 4.7
TYPICAL_KWH = 8
# 300 EUR/kWp up to 4 kWp and 150 for two more, halved in 2023 [R]. That gives the reported caps of 1,500 and 750 EUR.
PV_PREMIUM_EUR = {2020: 0, 2021: 1305, 2022: 1305, 2023: 652.5, 2024: 0}
# 250 EUR/kWh from August 2019. In 2021, 300 up to 6 kWh and then 250. In 2022, 225 up to 4 kWh, 187.5 up to 6 and then
# 150. In 2023, at most 850 EUR [R], until the end of March. A part of a year counts for that part.
BATTERY_PREMIUM_EUR = {2018: 0, 2019: 2000 * 5 / 12, 2020: 2000, 2021: 2300, 2022: 1575, 2023: 850 / 4, 2024: 0}

TEMPLATE = """\
# Written by tools/write_history.py from tools/histories/flanders.py, which holds the nominal figures and their sources.
description = "Flanders from 2009 to 2025, at the prices and under the rules of each year."
country = "flanders"
start_year = 2009
end_year = 2025

[start]
pv_share = 0.00376  # 11,000 homes [R]
pv_mean_kwp = 4  # assumption
battery_share = 0
new_pv_share = 0.00273  # 8,000 homes [R]

{behaviour}

[pv]
price_eur_per_kwp = {pv}
fixed_price_eur = {pv_fixed:.0f}

[battery]
price_eur_per_kwh = {battery}
fixed_price_eur = {battery_fixed}

[support]
battery_share = {battery_support}
generation_eur_per_kwh = 0.45  # for PV from before the start; the first policy gives the later years
generation_erosion_share = 0.025  # Belgium's mean inflation since 2009

# No household's price follows this market here, so the spike of 2021 to 2023 is left out.
[wholesale]
level_eur_per_kwh = {{2020 = 0.05, 2025 = 0.089}}
other_pv_gwp = {{2015 = 0.5, 2020 = 8.5, 2024 = 23.5}}  # assumption: the Dutch capacity, less that on Flemish homes

[supply]
known_years = 17
known_price_eur_per_kwh = {supply}
new_contract_premium_eur_per_kwh = {new_contract}
known_feed_in_charge_eur_per_kwh = 0
feed_in_charge_share = 0
fixed_eur = {supply_fixed}
export_cost_eur_per_kwh = 0.07  # more than export is worth, so that the pay below is the one that holds
dynamic_contracts = false  # rare before 2025

[export]
net_metering_share = 1
minimum_pay_share = 0
lowest_net_pay_eur_per_kwh = {export_pay}

# The cost is what the year's tariff raises from homes without PV.
[network]
cost_eur_per_household = {network}
volumetric_share = {volumetric}
netted_share = 1
prosumer_eur_per_kwp = {prosumer}

# The tariffs of the time already hold what PV did to them, so the model does not add that again.
[feedback]
network = false

[grid]
modelled_growth_share = 0  # the cost is observed, so nothing is taken out of it and nothing is added
build_limit_share = 0

[tax]
energy_eur_per_kwh = {tax}
rebate_eur = 0
vat_share = {vat}

[gas]
price_eur_per_m3 = 0.93
fixed_eur = 150

# Support for new PV. It stands here because each cut was known before it came.
# Green certificates (VREG) are means over the months of each year. They ran for 20 years, and for 10 from August 2012,
# which makes 17.86 for that year by value. From 2013 they ran for 15 years, at 93 EUR/MWh times a factor: 0.23 [R],
# then 0.268 in the first half of 2014 (VEKA), and then none.
[[policy]]
from_year = 2009
support.pv_share = {pv_support}
support.generation_eur_per_kwh = {certificates}
support.generation_years = {{2011 = 20, 2012 = 17.86, 2013 = 15}}

# The prosumer fee began on 1 July.
[[policy]]
announced_year = 2015
from_year = 2015
until_year = 2015
network.prosumer_eur_per_kwp = {half_prosumer:.1f}

# PV that stood by the end of 2020 was promised its reversing meter for 15 years. Later PV has none, and pays no fee.
[[policy]]
announced_year = 2019
from_year = 2021
existing_owners_keep_years = 15
export.net_metering_share = 0
network.prosumer_eur_per_kwp = 0

# Early in 2021 the Constitutional Court ended that promise for homes with a digital meter. All are to have one by
# 2029 [R], at a pace that is assumed to be even.
[[policy]]
announced_year = 2021
from_year = 2021
phase_in_years = 9
export.net_metering_share = 0
network.prosumer_eur_per_kwp = 0

# The capacity tariff. VREG decided on it in 2020, but that year's buyers were promised a meter that stays on a tariff
# per kWh. The model has one tariff for all, so the news comes in 2021. What its hourly peaks leave is a fixed fee.
[[policy]]
announced_year = 2021
from_year = 2023
network.volumetric_share = {later_volumetric}
network.peak_share = {peak}
"""


def _bill_tables(to_real: Floats) -> dict[str, str]:
    """Return the prices of power. The capacity tariff's shares stand in a policy, and so in tables of their own."""
    vat_share = between(YEARS, VAT_SHARE)
    network_eur_per_kwh = to_real * NETWORK / 100
    capacity_eur_per_kw = to_real * between(YEARS, CAPACITY)
    standing_eur = to_real * between(YEARS, METERING_EUR) + capacity_eur_per_kw * MEAN_PEAK_KW
    cost_eur = standing_eur + network_eur_per_kwh * MEAN_DRAWN_KWH
    volumetric_share = network_eur_per_kwh * MEAN_DRAWN_KWH / cost_eur
    peak_share = capacity_eur_per_kw * MEAN_HOURLY_PEAK_KW / cost_eur
    earlier = YEARS.index(CAPACITY_YEARS[0])

    tax_eur_per_kwh = to_real * between(YEARS, LEVIES) / 100
    before_vat_eur_per_kwh = to_real * ALL_IN / 100 / (1 + vat_share)
    fixed_eur_per_kwh = (standing_eur + SUPPLY_FIXED_EUR) / QUOTED_KWH
    new_contract = [NEW_CONTRACT_ALL_IN.get(year, running) for year, running in zip(YEARS, ALL_IN, strict=True)]
    real = {
        "new_contract": to_real * np.subtract(new_contract, ALL_IN) / 100 / (1 + vat_share),
        "supply": before_vat_eur_per_kwh - network_eur_per_kwh - tax_eur_per_kwh - fixed_eur_per_kwh,
        "export_pay": to_real * between(YEARS, EXPORT_PAY) / 100 / (1 + vat_share),  # the bill adds VAT to it
        "network": cost_eur,
        "tax": tax_eur_per_kwh,
        "vat": vat_share,
    }
    return {name: year_table(YEARS, values) for name, values in real.items()} | {
        "volumetric": year_table(YEARS[:earlier], volumetric_share[:earlier]),
        "later_volumetric": year_table(CAPACITY_YEARS, volumetric_share[earlier:]),
        "peak": year_table(CAPACITY_YEARS, peak_share[earlier:]),
    }


def history_toml() -> str:
    """Return the scenario file."""
    to_real = real_factors(YEARS, INFLATION)
    pv_fixed_eur = (1 + KIT_VAT_SHARE) * nl.PV_FIXED_EUR
    pv_eur_per_kwp = (1 + KIT_VAT_SHARE) * to_real * between(YEARS, PV) - pv_fixed_eur / nl.PV_KWP
    premium_share = to_real * between(YEARS, PV_PREMIUM_EUR) / (pv_fixed_eur + TYPICAL_KWP * pv_eur_per_kwp)
    battery_eur_per_kwh = to_real * between(YEARS, nl.BATTERY) - nl.BATTERY_FIXED_EUR / nl.BATTERY_KWH
    typical_battery_eur = nl.BATTERY_FIXED_EUR + TYPICAL_KWH * battery_eur_per_kwh
    prosumer_eur_per_kwp = to_real * between(YEARS, PROSUMER_FEE) * INVERTER_KW_PER_KWP
    real = {
        "pv": pv_eur_per_kwp,
        "pv_support": between(YEARS, TAX_CREDIT_SHARE) + premium_share,
        "battery": battery_eur_per_kwh,
        "battery_support": to_real * between(YEARS, BATTERY_PREMIUM_EUR) / typical_battery_eur,
        "prosumer": prosumer_eur_per_kwp,
    }
    return TEMPLATE.format(
        behaviour=history_section("flanders"),
        certificates=toml_value(CERTIFICATES),
        pv_fixed=pv_fixed_eur,
        battery_fixed=nl.BATTERY_FIXED_EUR,
        supply_fixed=SUPPLY_FIXED_EUR,
        half_prosumer=prosumer_eur_per_kwp[YEARS.index(2015)] / 2,
        **_bill_tables(to_real),
        **{name: year_table(YEARS, values) for name, values in real.items()},
    )
