"""How much of a small nudge to prices comes back in them within some years."""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from abm.arrays import ratio
from abm.economics.bills import NetworkPrices
from abm.experiments.spiral.tables import NUDGE_SHARE
from abm.model import SpiralModel
from abm.probes import standard_bill, trial
from abm.year.conditions.tariffs import Quote
from abm.year.record.standard_home import StandardBill

GAIN_COLUMNS = ["year", "gain", "network_to_network", "network_to_power", "power_to_network", "power_to_power"]


def _nudged(quotes: Sequence[Quote], part: str) -> list[Quote]:
    """Raise the prices behind one part of the `StandardBill`: the network's, or the suppliers' price of a kWh."""

    def raised(quote: Quote) -> Quote:
        if part == "network_eur":
            return quote._replace(network=NetworkPrices(*((1 + NUDGE_SHARE) * price for price in quote.network)))
        supply = quote.supply._replace(price_eur_per_kwh=(1 + NUDGE_SHARE) * quote.supply.price_eur_per_kwh)
        return quote._replace(supply=supply)

    return [raised(quote) for quote in quotes]


def gains(
    model: SpiralModel,
    years: Sequence[int],
    window_years: int,
    quotes: Mapping[int, Sequence[Quote]],
    bills: Mapping[int, StandardBill],
    advance: Callable[[int], None],
) -> Iterator[tuple[float, ...]]:
    """Nudges and returns are both in euros of the standard home's bill. The gain is the larger eigenvalue."""
    for year in years:
        while model.year < year:
            model.step()
            advance(1)
        later = year + window_years
        returns = []
        for part in StandardBill._fields:
            faced = [_nudged(quotes[each], part) for each in range(year, later)]
            returned_eur = np.subtract(trial(model, faced), bills[later])
            # Prices grow meanwhile, so the return is held against the same nudge of the later prices.
            nudged_eur = getattr(standard_bill(model, _nudged(quotes[later], part)), part)
            nudge_eur = nudged_eur - getattr(standard_bill(model, quotes[later]), part)
            returns.append(ratio(returned_eur, nudge_eur))
            advance(window_years)
        gain = float(np.linalg.eigvals(returns).real.max()) + 0.0
        yield year, gain, *np.ravel(returns).tolist()
