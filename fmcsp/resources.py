"""Where the dashboard's files and the samples are, in a checkout or in an installed wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
APP_FOLDER = _PACKAGE / "_app" if (_PACKAGE / "_app").is_dir() else _PACKAGE.parent

SAMPLES = {
    "Paint line": "paint_line.json",
    "Electronics line": "electronics_line.json",
    "Garment cell": "garment_cell.json",
    "Board line": "board_line.json",
    "Filling line": "filling_line.json",
    "Dairy": "dairy.json",
    "Sheet-metal shop": "sheet_metal.json",
    "Teaching case": "teaching_case.json",
    "Paper class SSU34": "SSU34.json",
    "Paper class LSU66": "LSU66.json",
    "Paper class LSU88": "LSU88.json",
}
"""All are made up."""


def sample_path(title: str) -> Path:
    return APP_FOLDER / "sample_instances" / SAMPLES[title]
