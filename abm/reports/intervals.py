"""What a reader must know of intervals over seeds."""

from abm.reports.wording import Finding
from abm.results.intervals import CONFIDENCE, covered


def intervals_finding(drawn: bool) -> Finding:
    """Say what they cover, with the behaviour `drawn` or as it is."""
    detail = f"It is the {CONFIDENCE:.0%} interval of the mean over the seeds."
    if drawn:
        detail = (
            f"Each seed has its own draw of the behaviour, which behaviour.csv lists. One more seed would fall within "
            f"the interval with a chance of {CONFIDENCE:.0%}, so adding seeds does not narrow it to nothing."
        )
    return Finding(f"Each ± covers {covered(drawn)}.", detail)
