"""The sentences and definitions that pages, charts and exports share."""
