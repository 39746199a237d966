"""Questions for a first visit. Each sets up the run that speaks to it, and leaves the answer to the model."""

from typing import NamedTuple

from abm.app.recipe import Move


class Question(NamedTuple):
    """A run to show. Without a year, it plays from the start."""

    text: str
    how: str
    scenario: str
    tab: str
    year: int | None = None
    against: str | None = None  # the scenario to pin
    moves: tuple[Move, ...] = ()


QUESTIONS = (
    Question(
        "Can the grid's finances spiral out of control?",
        "Play a stress test with cheap kit and the whole network cost on the kWh.",
        scenario="spiral-stress",
        tab="overview",
    ),
    Question(
        "Who pays if the network fee moves to the kWh?",
        "Compare that reform with the law in force, group by group, in 2035.",
        scenario="nl-volumetric",
        tab="who-pays",
        year=2035,
        against="nl-baseline",
    ),
    Question(
        "Does an exit fee hold the spiral back?",
        "Add a fee of €5,000 to the stress test, and compare up to 2042.",
        scenario="spiral-stress",
        tab="overview",
        year=2042,
        against="spiral-stress",
        moves=(Move(2027, "network.exit_fee_eur", 5000.0),),
    ),
    Question(
        "Can a street carry heat pumps and cars?",
        "Watch its cables fill up and get reinforced as homes electrify fast.",
        scenario="nl-electrification",
        tab="network",
    ),
    Question(
        "What happens when neighbours share?",
        "Watch local trade and shared kit, with shared power free of energy tax.",
        scenario="nl-community-batteries",
        tab="network",
    ),
    Question(
        "Why does one home buy, and the next one not?",
        "Open a household in 2032, with its bill, its reasons and its week.",
        scenario="nl-baseline",
        tab="household",
        year=2032,
    ),
)
