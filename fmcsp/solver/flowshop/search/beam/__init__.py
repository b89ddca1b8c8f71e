"""Beam search: builds many orders job by job, and keeps the most promising at each step.

It serves a line with one family, or with one job a family, and reaches the ends of the front there far sooner than any
series of moves. Its times are rescaled and rounded, since they only guide; the order that comes out is scored exactly.
"""
