"""Time: the shift calendar, the clock, closed periods, and whole ticks in place of decimals."""
