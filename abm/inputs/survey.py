"""What people think of a home battery, from the survey of Schram (2015)."""

import pandas as pd
from pydantic import Field, PositiveFloat

from abm.inputs.country_format import Row
from abm.inputs.tables import read_table
from abm.shipped import DATA


class _Attribute(Row):
    attribute: str
    mean: float = Field(ge=1, le=5)
    sd: PositiveFloat
    importance_z: float


def battery_survey() -> pd.DataFrame:
    """Return the published figures by attribute. Read the columns by name: `mean` is also a method of the table."""
    return read_table(DATA / "schram_survey.csv", _Attribute).set_index("attribute")
