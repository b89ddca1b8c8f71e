"""The questions that follow a plan: why a job is late, what a change would buy, and when an order can be promised."""
