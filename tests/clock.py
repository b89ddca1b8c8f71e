"""The time on the plant's clock in the tests, whatever day it really is."""

from datetime import datetime

NOW = datetime(2026, 12, 30, 10, 15)
"""Before the samples' plans begin, and those of most tests."""
