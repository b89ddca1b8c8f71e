"""The planning board: the chart on which a plan is read and changed, and the order that is open beside it."""
