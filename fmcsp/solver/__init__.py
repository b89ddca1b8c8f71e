"""`solving.solve()`, what every algorithm works with, and the engines behind it."""
