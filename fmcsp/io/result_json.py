"""The result format, `fmcsp-result`. It holds its instance, so it stands alone."""

from typing import Any

from fmcsp.io import instance_json
from fmcsp.result import Result

FORMAT, VERSION = "fmcsp-result", 1


def to_document(result: Result) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": VERSION,
        "algorithm": result.algorithm,
        "parameters": dict(result.parameters),
        "seed": result.seed,
        "threads": result.threads,
        "proven": result.proven,
        "stopped": result.stopped,
        "evaluations": result.evaluations,
        "seconds": round(result.seconds, 4),
        "front": [
            {"makespan": point.makespan, "total_flow_time": point.total_flow_time, "sequence": list(point.sequence)}
            for point in result.front
        ],
        "instance": instance_json.to_document(result.instance),
    }
