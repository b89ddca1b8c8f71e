"""What a planner does with an instance: timing a schedule, measuring it, changing it by hand and replanning."""
