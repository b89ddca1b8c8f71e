"""The engine for the paper's model: one machine a stage, whole families, makespan against total flow time."""
