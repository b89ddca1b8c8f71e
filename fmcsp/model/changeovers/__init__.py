"""Changeovers: their times, the rules that give them, and an order that avoids the forbidden ones."""
