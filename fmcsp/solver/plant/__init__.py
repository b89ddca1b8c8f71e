"""The engine for crews, tools, held machines, maximum waits, linked orders and routes."""
