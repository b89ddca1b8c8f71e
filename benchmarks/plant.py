"""Time and memory of whole commands at plant size and beyond, and of refusing files that are past a limit.

Run from the project's folder: python -m benchmarks.plant [solve] [formats] [exports] [refusals]
"""

import contextlib
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

import fmcsp
from fmcsp.io.json import instance_json, json_values, result_json
from fmcsp.io.source import MAX_BYTES
from fmcsp.io.workbooks import instance_workbook
from fmcsp.model.instance import Instance

SIZES = ((500, 50, 10), (5_000, 200, 20), (20_000, 500, 20))
"""Jobs, families and machines."""
TARGET_SIZE = SIZES[1]


def made_up(jobs: int, families: int, machines: int) -> Instance:
    return fmcsp.generate("MSU", families, machines, jobs=(jobs // families, jobs // families))


def as_json(instance: Instance) -> bytes:
    return json_values.dumps(instance_json.to_document(instance)).encode()


def as_csv(instance: Instance) -> bytes:
    table, machines = instance.changeovers, ",".join(instance.machines)
    lines = [f"Job,Family,{machines}"]
    lines += [f"{job.name},{job.family},{','.join(map(str, job.times))}" for job in instance.jobs]
    lines += ["", f"From,To,{machines}"]
    for before, row in zip((*table.families, "Start"), table.times.astype(int).tolist(), strict=True):
        lines += [f"{before},{to},{','.join(map(str, times))}" for to, times in zip(table.families, row, strict=True)]
    return "\n".join(lines).encode()


def as_benchmark(instance: Instance) -> bytes:
    sizes, setups = np.bincount(instance.ticks.family), instance.changeovers.times[:-1].astype(int)
    rows = [
        ("Families", len(sizes)),
        ("Machines", len(instance.machines)),
        ("Number of Jobs in each Family", *sizes),
        ("Processing times of jobs",),
        *(job.times for job in instance.jobs),
        ("Setup times between Families",),
        *setups.transpose(2, 0, 1).reshape(-1, len(sizes)).tolist(),
    ]
    return "\n".join(" ".join(map(str, row)) for row in rows).encode()


def measure(label: str, path: Path, data: bytes, command: str, *flags: str) -> None:
    path.write_bytes(data)
    began, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile() as messages:
        arguments = [sys.executable, "-m", "fmcsp", command, str(path), *flags]
        process = psutil.Popen(arguments, stdout=subprocess.DEVNULL, stderr=messages)
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak, busy = max(peak, process.memory_info().rss), sum(process.cpu_times()[:2])
            time.sleep(0.01)
        messages.seek(0)
        refusal = " ".join(messages.read().decode(errors="replace").split())[:110] if process.returncode else ""
    taken = time.perf_counter() - began
    print(f"{label:<32}{taken:6.1f} s ({busy:4.1f} s of CPU){peak / 2**20:6.0f} MB  {refusal}", flush=True)


def solve(folder: Path) -> None:
    for size in SIZES:
        data = as_json(made_up(*size))
        measure(f"solve 10 s, {size}", folder / "plant.json", data, "solve", "--seconds", "10", "--json")


def formats(folder: Path) -> None:
    instance = made_up(*TARGET_SIZE)
    writers = {"json": as_json, "csv": as_csv, "txt": as_benchmark, "xlsx": instance_workbook.to_workbook}
    for suffix, write in writers.items():
        measure(f"convert .{suffix}, {TARGET_SIZE}", folder / f"plant.{suffix}", write(instance), "convert")


def exports(folder: Path) -> None:
    for jobs in (5_000, 20_000):
        instance = made_up(jobs, 100, 200)
        result = fmcsp.Result(instance, (fmcsp.evaluate(instance, instance.current_order),), False, 1, 0, "auto", 1, 1)
        data, flags = json_values.dumps(result_json.to_document(result)).encode(), ("--point", "1", "--out")
        measure(
            f"export .xlsx, {jobs} x 200", folder / "result.json", data, "export", *flags, str(folder / "plan.xlsx")
        )


def refusals(folder: Path) -> None:
    for name, start, piece in (
        ("tiny-arrays.json", b'{"a":[', b"[],"),
        ("short-names.json", b'{"a":[', b'"ab",'),
        ("nested.json", b"", b"["),
        ("many-lines.txt", b"3 2\n", b"1\n"),
        ("one-line.txt", b"3 2\n", b"10 "),
        ("many-rows.csv", b"Job,Family,Saw\n", b"a,b,1\n"),
    ):
        measure(name, folder / name, start + piece * (MAX_BYTES // len(piece) - 10), "convert")
    jobs = b"Job,Family,Saw\n" + b"".join(b"J%d,Red,1\n" % number for number in range(10**6))
    measure("a million jobs", folder / "jobs.csv", jobs, "convert")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (solve, formats, exports, refusals)}
    with tempfile.TemporaryDirectory() as scratch:
        for chosen in sys.argv[1:] or parts:
            parts[chosen](Path(scratch))
