"""Feeds our parsers with files that a coverage-guided fuzzer makes. Each must be read, or refused with InputError.

Needs `pip install atheris` and the test extra. Run from the project's folder: python -m benchmarks.fuzz [SECONDS]
It goes on after a fault, and keeps one file for each place that failed.
"""

import json
import sys
import tempfile
import traceback
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["fmcsp"], exclude=["fmcsp.solver"]):
    from tests.io.samples import LAYOUTS
    from tests.io.seeds import FRONT_TABLE, READERS, is_read, json_seeds
    from tests.io.tables.making import JOBS, RULES

TABLES = (
    f"{JOBS}\n{RULES}",
    f"{JOBS}\nFrom/To,Red,Green\nStart,1,2\nRed,-,X\nGreen,1:20,0\n",
    "Job;Family;Saw (h);Release;Due\na;Red;1,5;2027-01-04 08:00;13/01/2027\nb;Red;1 h 20 min;4 Jan 2027;\n",
    "Job,Family,Step,Machine,Time\na,Red,1,Saw,4\na,Red,2,Paint,PT5M\nb,Red,1,Saw,3\n",
    f"{JOBS}\nMachine,Set up for,Free from\nSaw,Red,15\nPaint,,2027-01-04 08:00\n\n"
    "Setting,Value\nStart,2027-01-04 06:00\nDays,Mon-Fri\nShifts,06:00-14:00\nDays off,2027-01-05\n",
)
NAMES = list(READERS)


def seeds() -> list[bytes]:
    """The first byte chooses the reader."""
    texts = [(reader, json.dumps(document, separators=(",", ":"))) for reader, document in json_seeds().items()]
    texts += [("front", FRONT_TABLE), *(("instance", text) for text in (*LAYOUTS.values(), *TABLES))]
    return [bytes([NAMES.index(reader)]) + text.encode() for reader, text in texts]


def main() -> None:
    folder = Path(tempfile.mkdtemp(prefix="fmcsp-fuzz-"))
    corpus = folder / "corpus"
    corpus.mkdir()
    for number, seed in enumerate(seeds()):
        (corpus / str(number)).write_bytes(seed)

    def try_one(data: bytes) -> None:
        reader = NAMES[sum(data[:1]) % len(NAMES)]
        try:
            is_read(reader, data[1:])
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            kept = folder / f"{reader}-{Path(place.filename).stem}-{place.lineno}"
            if not kept.exists():
                kept.write_bytes(data[1:])
                print(f"FAULT {kept}\n{traceback.format_exc()}", flush=True)

    seconds = sys.argv[1] if sys.argv[1:] else "90"
    limits = [f"-max_total_time={seconds}", "-timeout=10", "-rss_limit_mb=2000"]
    atheris.Setup([sys.argv[0], str(corpus), "-seed=1", f"-artifact_prefix={folder}/", *limits], try_one)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
