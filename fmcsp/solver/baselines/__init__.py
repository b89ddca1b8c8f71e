"""Algorithms to measure the others against."""
