"""The settings in force in one year, and what follows from them alone."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from abm.arrays import Floats, Ints
from abm.economics.bills import Standing
from abm.scenario.settings import Scenario
from abm.scenario.timeline import Timeline
from abm.state.commons import ISLAND, OWN, POOL
from abm.unchanging import Unchanging


class Pooling(NamedTuple):
    """What each home of a neighbourhood is billed on behind a joint connection."""

    connections: Any = 1.0  # fixed network fees
    peak_share: Any = 1.0  # of its own peak


_UNPOOLED = Pooling()


@dataclass(frozen=True, eq=False)
class Rules(Unchanging):
    """A scenario in one year."""

    year: int
    timeline: Timeline

    @cached_property
    def settings(self) -> Scenario:
        """The settings in force, with the policies applied."""
        return self.timeline.at(self.year)

    @cached_property
    def next_year(self) -> "Rules":
        """The rules of the year after."""
        return Rules(self.year + 1, self.timeline)

    def exit_fee_eur(self, was_connected: ArrayLike, connected: ArrayLike) -> Floats:
        """Return what the DSO charges for leaving, beyond the work."""
        return self.settings.network.exit_fee_eur.at(self.year) * np.greater(was_connected, connected)

    def connection_fee_eur(self, was_connected: ArrayLike, connected: ArrayLike) -> Floats:
        """Return the fee for the work of leaving the grid or coming back."""
        network = self.settings.network
        joining_eur = network.connection_fee_eur.at(self.year)
        leaving_eur = network.disconnection_fee_eur.at(self.year)
        return np.where(connected, joining_eur, leaving_eur) * np.not_equal(was_connected, connected)

    def shared_network_share(self, mode: Ints | int) -> Any:
        """Return the part of the network rate that a kWh bought locally bears. Within a microgrid it bears none."""
        return (mode == OWN) * self.settings.p2p.network_share.at(self.year)

    def standing(
        self, mode: Ints | int, members: ArrayLike, pool: Pooling = _UNPOOLED, has_appliance: ArrayLike = False
    ) -> Standing:
        """Return how meters are treated, by the mode of their neighbourhood. The DSO throttles only on its own grid."""
        own = np.equal(mode, OWN)
        return Standing(
            supplied=mode != ISLAND,
            network_connections=np.where(mode == POOL, pool.connections, 1.0),
            peak_share=np.where(mode == POOL, pool.peak_share, 1.0),
            rebates=own | self.settings.microgrid.keeps_rebate,
            members=own & members,
            shared_tax_share=own * self.settings.p2p.energy_tax_share.at(self.year),
            shared_network_share=self.shared_network_share(mode),
            throttled=own & has_appliance,
        )
