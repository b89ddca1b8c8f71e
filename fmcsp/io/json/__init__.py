"""The JSON formats. docs/formats.md describes them."""
