"""All that the study computes for one neighbourhood."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from abm.arrays import Floats, ratio
from abm.studies.schram import operation, sensitivity, sizing
from abm.studies.schram.homes import Neighbourhood
from abm.studies.schram.settings import Settings

FADED_SHARE = 0.8


@dataclass(frozen=True)
class Analysis:
    """Each part is computed when first asked for. Those after `by_home` need a home with a battery."""

    settings: Settings
    homes: Neighbourhood

    @cached_property
    def best(self) -> sizing.Optimum:
        """Each home's best battery."""
        return sizing.optimum(self.homes.need_kwh, self.settings)

    @cached_property
    def outputs_kwh(self) -> dict[str, Floats]:
        """The batteries' output, by case."""
        return operation.outputs_kwh(
            self.homes, sizing.batteries(self.settings, self.best.size_kwh), self.settings.peak
        )

    @cached_property
    def wear(self) -> dict[str, tuple[pd.DataFrame, Floats]]:
        """The indicators of ageing and the daily depths, by case."""
        batteries = sizing.batteries(self.settings, self.best.size_kwh)
        cases = ("uncontrolled", "precharged")
        return {case: operation.wear(self.homes, batteries, self.outputs_kwh[case]) for case in cases}

    @cached_property
    def by_parameter(self) -> pd.DataFrame:
        """The mean best size at the ends of each parameter's range."""
        return sensitivity.one_at_a_time(self.homes, self.settings)

    @cached_property
    def by_home(self) -> pd.DataFrame:
        """One row a home."""
        homes, best = self.homes, self.best
        faded = sizing.batteries(self.settings, FADED_SHARE * best.size_kwh[:, None]).totals(homes.need_kwh)
        columns = {"import_kwh": homes.import_kwh, "export_kwh": homes.export_kwh, "pv_kwp": homes.pv_kwp}
        table = pd.DataFrame(columns | {"pv_kwh": homes.pv_kwh} | best._asdict()).rename_axis("home")
        table["rule_of_thumb_kwh"] = sizing.rule_of_thumb_kwh(table.import_kwh - table.export_kwh, table.pv_kwp)
        table["covered_share"] = ratio(best.yield_kwh, table.export_kwh)
        table["faded_yield_share"] = ratio(faded.discharge_kwh[:, 0], best.yield_kwh)
        return table.join([indicators.add_prefix(f"{case}_") for case, (indicators, _) in self.wear.items()])

    @cached_property
    def owners(self) -> pd.DataFrame:
        """The homes for which a battery pays."""
        return self.by_home[self.by_home.size_kwh > 0]

    @cached_property
    def regressions(self) -> dict[str, sizing.Regression]:
        """The owners' best size against what a meter shows. Empty if the owners are too few or too alike."""
        owners = self.owners
        net_kwh = owners.import_kwh - owners.export_kwh
        predictors = {"export": [owners.export_kwh], "pv": [owners.pv_kwp], "net": [net_kwh]}
        predictors |= {"import": [owners.import_kwh], "rule": [net_kwh, owners.pv_kwp]}
        fits = {name: sizing.Regression.of(owners.size_kwh, *columns) for name, columns in predictors.items()}
        found = {name: fit for name, fit in fits.items() if fit}
        return found if len(found) == len(fits) else {}

    @cached_property
    def oversizing(self) -> pd.DataFrame:
        """What extra capacity costs a third party."""
        return sizing.oversizing_costs(sizing.oversizing_loss_eur(self.homes.need_kwh, self.best, self.settings))

    @cached_property
    def peaks(self) -> pd.DataFrame:
        """The neighbourhood's peaks, by case."""
        homes, peak = self.homes, self.settings.peak
        rows = {
            case: operation.peak_figures(homes.need_kwh - output_kwh, homes.step_hours, peak)
            for case, output_kwh in self.outputs_kwh.items()
        }
        return pd.DataFrame(rows).T.rename_axis("case")

    def change_percent(self, figure: str, case: str) -> float:
        """Return how a figure of `peaks` differs from that without batteries."""
        return self.against_none_percent(figure, self.peaks[figure][case])

    def against_none_percent(self, figure: str, value: float) -> float:
        """Return how a value differs from that figure without batteries."""
        return round(float(100 * (value / self.peaks[figure]["none"] - 1)), 3) + 0.0  # no sign from rounding residue

    def flow_kw(self, case: str) -> Floats:
        """Return the neighbourhood's flow in each step."""
        return operation.flow_kw(self.homes.need_kwh - self.outputs_kwh[case], self.homes.step_hours)

    def peak_time(self, case: str) -> str:
        """Return when the year's highest step starts, on the local clock."""
        hour, minute = divmod(60 * self.homes.clock_hour.flat[self.flow_kw(case).argmax()], 60)
        return f"{hour:02.0f}:{minute:02.0f}"

    def depths(self, case: str) -> Floats:
        """Return the depth of discharge of every owner on every day."""
        return np.ravel(self.wear[case][1][self.best.size_kwh > 0])

    @cached_property
    def by_size(self) -> pd.DataFrame:
        """The peaks with smaller and larger batteries."""
        return sensitivity.other_sizes(self.homes, self.best.size_kwh, self.settings)

    @cached_property
    def by_added_pv(self) -> pd.DataFrame:
        """The best sizes with more PV."""
        return sensitivity.more_pv(self.homes, self.best.size_kwh, self.settings)

    @cached_property
    def sizing_readings(self) -> pd.DataFrame:
        """The best sizes under each reading of the NPV."""
        return sensitivity.sizing_readings(self.homes, self.settings)

    @cached_property
    def precharging_readings(self) -> pd.DataFrame:
        """The peaks under each reading of precharging."""
        return sensitivity.precharging_readings(self.homes, self.best.size_kwh, self.settings)
