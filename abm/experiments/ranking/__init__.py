"""Which of an area's named places see the peak grow, overload, adopt or fall into energy poverty first."""
