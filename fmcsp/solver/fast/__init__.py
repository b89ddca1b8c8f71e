"""Searches for lines whose structure lets a move be judged far sooner. The engines score all that they find."""
