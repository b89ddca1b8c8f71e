"""The JSON formats. docs/reference/formats.md describes them."""
