"""A piece of work: what the planner has solved, prefers, has chosen and has tried."""
