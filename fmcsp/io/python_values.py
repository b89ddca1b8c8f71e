"""From what Python, NumPy and pandas hold to what JSON would give."""

from collections.abc import Mapping, Sequence
from datetime import date, time
from numbers import Integral, Real
from typing import Any, cast

import numpy as np

from fmcsp.errors import InputError


def plain_value(value: Any) -> Any:
    """Whole numbers become ints, since a column with a blank holds them as floats."""
    if isinstance(value, str | int | None):
        return value
    if isinstance(value, Mapping):
        return {str(plain_value(key)): plain_value(each) for key, each in value.items()}
    if is_list(value):
        return [plain_value(each) for each in value]
    if is_missing(value):
        return None
    if isinstance(value, date | time | np.datetime64):
        return _iso(value)
    if isinstance(value, np.bool_):
        return bool(value)
    if isinstance(value, Real) and not isinstance(value, np.timedelta64):
        return int(cast(Any, value)) if isinstance(value, Integral) or float(value).is_integer() else float(value)
    raise InputError(f"{value!r} cannot be used. Give a number, a name, or a datetime.")


def _iso(moment: date | time | np.datetime64) -> str:
    """pandas holds a day as its 00:00, so that stands for the day, as it does in a spreadsheet."""
    import pandas as pd

    if not isinstance(moment, pd.Timestamp | np.datetime64):
        return moment.isoformat()
    stamp = pd.Timestamp(moment)
    return str((stamp.date() if not stamp.tzinfo and stamp == stamp.normalize() else stamp).isoformat())


def as_name(name: Any) -> Any:
    """Order numbers are names too."""
    plain = plain_value(name)
    return str(plain) if type(plain) is int else plain


def is_list(value: Any) -> bool:
    """Not a set, whose order is left to chance."""
    ordered = isinstance(value, Sequence) or getattr(value, "ndim", 0) >= 1
    return ordered and not isinstance(value, str | bytes) and not is_frame(value)


def is_frame(value: Any) -> bool:
    import pandas as pd  # `import fmcsp` does not wait for it.

    return isinstance(value, pd.DataFrame)


def is_missing(value: Any) -> bool:
    import pandas as pd

    return pd.isna(value) is True
