"""Random keys: one a family and one a job, which stand for an order on any line."""
