"""Planners' tables: files become sheets, sheets hold tables, and `assembly.read` makes an instance of those."""
