"""A schedule for the floor: Excel, CSV and print."""
