"""The steps of the Learn page. Each has a `TITLE` and `show(case)`."""
