"""Tables as CSV that is safe to open in a spreadsheet."""

import io

import pandas as pd

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
ISO_DATE = "%Y-%m-%d %H:%M:%S"


def to_csv(table: pd.DataFrame) -> bytes:
    """UTF-8 with a byte order mark, which Excel needs. Text that would start a formula gets an apostrophe."""
    safe = table.rename(columns=_as_text)
    for column in safe.select_dtypes(exclude=["number", "bool", "datetime"]):
        safe[column] = safe[column].map(_as_text)
    file = io.BytesIO()
    safe.to_csv(
        file, index=False, float_format="%.15g", date_format=ISO_DATE, lineterminator="\r\n", encoding="utf-8-sig"
    )
    return file.getvalue()


def _as_text(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and value.lstrip(" ").startswith(FORMULA_STARTS) else value
