"""The graph of who keeps an eye on whom."""

from collections.abc import Sequence

import networkx as nx
import numpy as np
from scipy.sparse import csr_array

from abm.arrays import Bools, Floats, Ints
from abm.draws import Draws

# Assumption: most acquaintances live next door, and some elsewhere in the neighbourhood.
_REWIRED_SHARE = 0.1


class Neighbours:
    """Links between homes, as [link, end]. None leaves its neighbourhood."""

    def __init__(self, edges: Ints, homes: int) -> None:
        self.edges = edges
        watcher, watched = np.concatenate([edges, edges[:, ::-1]]).T
        self._watches = csr_array((np.ones(len(watcher), np.float32), (watcher, watched)), shape=(homes, homes))
        self._degree = np.bincount(watcher, minlength=homes)

    @classmethod
    def drawn(cls, neighbourhoods: Sequence[slice], degree: int, draws: Draws) -> "Neighbours":
        """Draw a small-world graph within each neighbourhood."""
        parts = []
        for number, homes in enumerate(neighbourhoods):
            size = homes.stop - homes.start
            seed = int(draws.generator("neighbours", number).integers(2**31))
            local = nx.watts_strogatz_graph(size, min(degree, size), _REWIRED_SHARE, seed=seed)
            parts.append(homes.start + np.array(list(local.edges), int).reshape(-1, 2))
        return cls(np.concatenate(parts), neighbourhoods[-1].stop)

    def among(self, homes: slice) -> "Neighbours":
        """Return the links within some whole neighbourhoods, whose homes are then counted from zero."""
        one_end = self.edges[:, 0]
        inside = (homes.start <= one_end) & (one_end < homes.stop)
        return Neighbours(self.edges[inside] - homes.start, homes.stop - homes.start)

    def graph(self, neighbourhood: Ints) -> nx.Graph:
        """Return the graph, given each home's neighbourhood. A run needs only the edges, which take less memory."""
        graph = nx.Graph()
        graph.add_nodes_from((home, {"neighbourhood": number}) for home, number in enumerate(neighbourhood.tolist()))
        graph.add_edges_from(self.edges.tolist())
        return graph

    def share_with(self, trait: Bools | Floats) -> Floats:
        """Return, for each household, the share of its neighbours that have a trait. Homes lie along the last axis."""
        return (self._watches @ trait.T).T / np.maximum(self._degree, 1)
