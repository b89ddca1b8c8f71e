"""From tables of orders, routings and items to jobs."""
