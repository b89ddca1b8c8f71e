"""Where the user's own work is kept."""

import os
from pathlib import Path

import platformdirs


def data_folder() -> Path:
    return Path(os.environ.get("FMCSP_DATA_DIR") or platformdirs.user_data_dir("fmcsp", appauthor=False))
