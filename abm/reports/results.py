"""A run's results as users get them: the tables, which can be saved with their report and opened again."""

from dataclasses import dataclass, fields
from pathlib import Path

import networkx as nx

from abm.results import folder
from abm.results.staging import staged
from abm.results.tables import RunTables

# GraphML takes about a kilobyte a home.
_MOST_GRAPHML_HOUSEHOLDS = 50_000


@dataclass(frozen=True, eq=False, repr=False)
class Results(RunTables):
    """What a run gave. ``docs/outputs.md`` explains every column, and each name carries its unit.

    `run`, `SpiralModel.results` and `load_results` return one. Money is in real euros of ``manifest["price_year"]``.

    Attributes
    ----------
    yearly : pandas.DataFrame
        A row for each year: adoption, tariffs, bills and the nation's totals.
    households, neighbourhoods : pandas.DataFrame
        A row for each of them in each year.
    who_pays : pandas.DataFrame
        Yearly means by tenure, by income quintile, and with and without PV.
    decisions, meetings : pandas.DataFrame
        What homes chose and why, and what neighbourhoods voted on.
    days, winter_days : pandas.DataFrame
        Each neighbourhood's mean and worst days in each year, by hour and kind of load [kW], and the winter's alone.
    ledger : pandas.DataFrame
        Who paid whom for what in each year [EUR].
    cables, neighbours : pandas.DataFrame
        The edges of `cable_graph` and `neighbour_graph`.
    scenario : Scenario
        Every setting of the run.
    manifest : dict
        The versions, the hashes of the input files, the warnings, and how many real homes each household stands for.

    Examples
    --------
    >>> import abm
    >>> results = abm.run("nl-baseline", {"households": 40, "end_year": 2027, "loads.shapes": 4})
    >>> results
    <Results of 'nl-baseline': 40 households, 2026-2027>
    >>> results.yearly.year.tolist()
    [2026, 2027]
    >>> len(results.households)
    80
    """

    @classmethod
    def of(cls, tables: RunTables) -> "Results":
        """Return these tables, with a way to save them."""
        return cls(**{field.name: getattr(tables, field.name) for field in fields(tables)})

    def cable_graph(self) -> nx.Graph:
        """Return the low-voltage grids as they stood in the last year.

        Returns
        -------
        networkx.Graph
            One tree for each neighbourhood, from its transformer to its homes.

        Examples
        --------
        >>> import abm
        >>> results = abm.run("nl-baseline", {"households": 40, "end_year": 2027, "loads.shapes": 4})
        >>> import networkx as nx
        >>> nx.is_forest(results.cable_graph())
        True
        """
        return super().cable_graph()

    def neighbour_graph(self) -> nx.Graph:
        """Return who keeps an eye on whom.

        Returns
        -------
        networkx.Graph
            A node for each household, with its state in the last year, and an edge for each pair of neighbours.

        Examples
        --------
        >>> import abm
        >>> results = abm.run("nl-baseline", {"households": 40, "end_year": 2027, "loads.shapes": 4})
        >>> results.neighbour_graph().number_of_nodes()
        40
        """
        return super().neighbour_graph()

    def save(self, path: str | Path) -> Path:
        """Write the report, the tables and the scenario, as the command does.

        Parameters
        ----------
        path : str or Path
            A folder that is new, empty, or holds untouched earlier results. It appears whole or not at all.

        Returns
        -------
        Path
            The folder.

        Raises
        ------
        InputError
            If the folder cannot be used. The results are then kept in another folder, which the error names.

        Examples
        --------
        >>> import abm
        >>> results = abm.run("nl-baseline", {"households": 40, "end_year": 2027, "loads.shapes": 4})
        >>> folder = results.save("baseline")
        >>> (folder / "report.html").exists()
        True
        """
        from abm.reports.report import report_html  # only saving needs matplotlib

        tables = {name: getattr(self, name) for name in folder.TABLES}
        manifest = self.manifest | {"format_version": folder.FORMAT_VERSION}  # these may have come from an earlier one
        with staged(Path(path), manifest) as staging:
            folder.write_run(staging, self.scenario, tables, report_html(self))
            if self.scenario.households <= _MOST_GRAPHML_HOUSEHOLDS:
                for name, graph in (("cables", self.cable_graph), ("neighbours", self.neighbour_graph)):
                    with folder.writing(staging / f"{name}.graphml") as file:
                        nx.write_graphml(graph(), file)
        return Path(path)


def load_results(path: str | Path) -> Results:
    """Open the saved results of a run.

    Parameters
    ----------
    path : str or Path
        A folder that `Results.save` or the ``run`` command wrote, in this release or an earlier one.

    Returns
    -------
    Results
        The run's tables, scenario and manifest.

    Raises
    ------
    InputError
        If the folder is missing or damaged, comes from a later release, or holds an experiment and not a run.

    Examples
    --------
    >>> import abm
    >>> results = abm.run("nl-baseline", {"households": 40, "end_year": 2027, "loads.shapes": 4})
    >>> again = abm.load_results(results.save("baseline"))
    >>> again.scenario == results.scenario
    True
    >>> again.households.equals(results.households)
    True
    """
    scenario, manifest, tables = folder.read_run(Path(path))
    return Results(scenario, manifest, **{name: table for name, table in tables.items() if name != "who_pays"})
