"""The engine for the real line: any rules, and any objectives. docs/research/line-engine.md explains the methods."""
