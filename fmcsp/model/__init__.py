"""The problem: jobs, the line, changeovers, the calendar and the objectives. It imports nothing else of ours."""
