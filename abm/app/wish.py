"""What the visitor has asked for, whether or not the model has got there yet."""

from dataclasses import dataclass

from abm.app.recipe import Recipe, Run

TABS = {
    "start": "Start",
    "overview": "Overview",
    "loop": "The loop",
    "adoption": "Adoption",
    "tariffs": "Tariffs",
    "who-pays": "Who pays",
    "network": "Network",
    "household": "Household",
    "download": "Download",
}


@dataclass(frozen=True)
class Wish:
    """Every control shows a part of this, and nothing else."""

    recipe: Recipe
    year: int  # in view
    last_year: int  # to be simulated; never before `year`
    playing: bool = False
    pin: Run | None = None
    tab: str = "start"
    household: int = 0  # its neighbourhood is the one in view
    downloads: frozenset[str] = frozenset()  # asked for, and not yet handed over
    notice: str = ""  # what the last action did besides the obvious

    @classmethod
    def of(cls, recipe: Recipe) -> "Wish":
        """Return the wish for a recipe's first year."""
        return cls(recipe, recipe.start_year, recipe.start_year)

    @property
    def run(self) -> Run:
        """All the years that are wanted."""
        return Run.of(self.recipe, self.last_year)

    @property
    def run_in_view(self) -> Run:
        """The years up to the one in view."""
        return Run.of(self.recipe, self.year)

    @property
    def at_the_end(self) -> bool:
        """Whether no year follows the one in view."""
        return self.year == self.recipe.end_year
