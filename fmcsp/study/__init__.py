"""Repeated runs of several algorithms on several instances, and what may be concluded from them."""
