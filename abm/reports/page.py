"""A report that is not that of one run: findings, then sections of text, tables and figures. And its folder."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import pandas as pd
from matplotlib.figure import Figure

from abm import __version__
from abm.reports import style
from abm.reports.wording import Finding
from abm.results import folder
from abm.results.staging import staged
from abm.scenario.settings import Scenario
from abm.scenario.writing import scenario_toml

# A spreadsheet would run text that begins with one of these as a formula.
_FORMULA_START = r"^(?=[=+\-@\t\r])"


class Image(NamedTuple):
    """A figure that a page holds inline."""

    uri: str
    alt: str

    @classmethod
    def of(cls, draw: Callable[..., Figure], *arguments: Any) -> "Image":
        """Draw a figure in the house style. The function's docstring describes it."""
        with style.styled():
            return cls(style.data_uri(draw(*arguments)), (draw.__doc__ or "").partition("\n")[0])


class Section(NamedTuple):
    """A heading over paragraphs, tables of text and images."""

    heading: str
    parts: Sequence[str | pd.DataFrame | Image]


@dataclass(frozen=True)
class Page:
    """A whole report. The first finding is the verdict."""

    title: str
    about: str
    findings: Sequence[Finding]
    sections: Sequence[Section]
    warnings: Sequence[str] = field(default=())
    beside: Mapping[str, str] = field(default_factory=dict)  # further pages in its folder, by file name


def render(template: str, **values: Any) -> str:
    """Fill a template. All text is escaped."""
    loader = jinja2.PackageLoader("abm.reports", ".")
    pages = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    return pages.get_template(template).render(**values)


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write a table in which text stays text when a spreadsheet opens it."""
    text = table.select_dtypes(["object", "string", "category"]).astype("string")
    table.assign(**{name: text[name].str.replace(_FORMULA_START, "'", regex=True) for name in text}).to_csv(
        path, index=False
    )


def read_csv(path: Path, text_columns: Sequence[str]) -> pd.DataFrame:
    """Undo `write_csv`."""
    table = pd.read_csv(path, dtype=dict.fromkeys(text_columns, str), keep_default_na=False, na_values=[""])
    guard = "^'" + _FORMULA_START.removeprefix("^")
    return table.assign(**{name: table[name].str.replace(guard, "", regex=True) for name in table.filter(text_columns)})


def save_page(
    path: str | Path,
    kind: str,
    page: Page,
    tables: Mapping[str, pd.DataFrame],
    scenarios: Sequence[Scenario] = (),
    **facts: Any,
) -> Path:
    """Write a folder with the report, the tables and the scenarios, whole or not at all. `facts` go in its manifest."""
    with staged(Path(path), folder.manifest_head(kind) | facts) as staging:
        html = render("page.html.j2", title=page.title, page=page, version=__version__)
        folder.write_text(staging / folder.REPORT, html)
        for name, other_html in page.beside.items():
            folder.write_text(staging / name, other_html)
        for name, table in tables.items():
            with folder.writing(staging / f"{name}.csv") as csv_file:
                write_csv(table, csv_file)
        for number, scenario in enumerate(scenarios, 1):
            file = folder.SCENARIO if len(scenarios) == 1 else f"scenario-{number}.toml"
            folder.write_text(staging / file, scenario_toml(scenario))
    return Path(path)
