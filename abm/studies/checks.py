"""A published number beside ours."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from abm.scenario.fields import GLOB
from abm.studies.settings import StudySettings

_UNEXPLAINED = "Cause not established."


class Check(NamedTuple):
    """One row of ``comparison.csv``. The name holds the unit, and the tolerance is absolute, in that unit.

    With no tolerance the row is only reported. `note` is always shown, and `cause` when the row is outside.
    `published` is a printed number, or follows from printed ones as `note` says.
    """

    check: str
    published: float | None
    ours: float
    tolerance: float | None = None
    cause: str = ""
    note: str = ""
    is_arithmetic: bool = False  # it redoes a sum on printed numbers, and tests no simulation

    @classmethod
    def relative(
        cls, check: str, published: float, ours: float, share: float, cause: str = "", note: str = ""
    ) -> "Check":
        """Allow a share of the published value."""
        return cls(check, published, ours, abs(published) * share, cause, note)

    @classmethod
    def banded(
        cls, check: str, published: float, ours: float, low: float, high: float, cause: str = "", note: str = ""
    ) -> "Check":
        """Allow a range around a published value. The tolerance is the way from there to the end on our side."""
        tolerance = high - published if ours > published else published - low
        return cls(check, published, ours, tolerance, cause, f"Allowed: {low:g} to {high:g}. {note}".strip())

    @classmethod
    def between(
        cls, check: str, low: float, high: float, ours: float, allowed: tuple[float, float] | None, cause: str = ""
    ) -> "Check":
        """Compare with a published range, whose nearer end stands as the published value."""
        end = min(low, high, key=lambda value: abs(ours - value))
        note = f"Published as a range, {low:g} to {high:g}; this is its nearer end."
        return cls.banded(check, end, ours, *allowed, cause, note) if allowed else cls(check, end, ours, note=note)

    @classmethod
    def furthest(cls, check: str, published: Iterable[float], ours: Iterable[float], tolerance: float) -> "Check":
        """Check a series by the entry that lies furthest from its published value. A missing one counts as that."""
        pairs = list(zip(published, ours, strict=True))
        theirs, own = max(pairs, key=lambda pair: abs(pair[1] - pair[0]) if math.isfinite(pair[1]) else math.inf)
        return cls(check, theirs, own, tolerance, note=f"Of {len(pairs)} entries, the one that differs most.")

    @classmethod
    def holds(cls, check: str, holds: bool, cause: str = "", note: str = "") -> "Check":
        """Check a published sign or ordering: 1 if it holds."""
        return cls(f"{check} (1 = holds)", 1.0, float(holds), 0.0, cause, note)

    @property
    def verdict(self) -> str:
        """`within`, `outside` or `reported`."""
        if not math.isfinite(self.ours):
            raise ValueError(f"the check '{self.check}' has no finite value")
        if self.published is None or self.tolerance is None:
            return "reported"
        return "within" if round(abs(self.ours - self.published) - self.tolerance, 12) <= 0 else "outside"

    @property
    def remark(self) -> str:
        """The note, after the cause if the row is outside."""
        cause = (self.cause or _UNEXPLAINED) if self.verdict == "outside" else ""
        return f"{cause} {self.note}".strip()


def reported(checks: Iterable[Check], why: str) -> list[Check]:
    """Return the checks with no verdict, if there is a reason why."""
    return [check._replace(tolerance=None, note=f"{why} {check.note}") if why else check for check in checks]


def arithmetic(checks: Iterable[Check]) -> list[Check]:
    """Mark checks that only redo printed arithmetic, so that the score can set them apart."""
    return [check._replace(is_arithmetic=True) for check in checks]


def under(settings: StudySettings, checks: Iterable[Check]) -> list[Check]:
    """Return the checks. Their causes were found at the study's own parameters, so any change is named instead."""
    shared = {key for key, _, _ in StudySettings().walk()}
    pairs = zip(settings.walk(), type(settings)().walk(), strict=True)
    moved = [
        key
        for (key, value, about), (_, default, _) in pairs
        if value != default and key not in shared and about.unit != GLOB
    ]
    cause = f"Not run at the study's own parameters: {', '.join(moved)} changed."
    return [check._replace(cause=cause) if moved else check for check in checks]
