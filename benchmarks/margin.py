"""What a margin buys on the made-up samples: the jobs that are late if all work takes 10% longer."""

import sys
from pathlib import Path

import fmcsp
from fmcsp.planning.schedule.evaluation import schedule_of
from fmcsp.planning.work.preferences import Preferences

SAMPLES = Path(__file__).parent.parent / "sample_instances"
MARGINS, EVALUATIONS = (0, 4, 8), 200_000


def main(files: list[Path]) -> None:
    print("line, jobs, margin, late, late if slow, total tardiness, changeover time")
    for file in files:
        instance = Preferences().problem(fmcsp.read(file))
        for margin in MARGINS if instance.has_due_dates else ():
            plan = fmcsp.solve(instance, evaluations=EVALUATIONS, threads=1, margin=margin).front[0]
            slow = plan.late_jobs + len(fmcsp.at_risk(schedule_of(instance, plan)))
            figures = len(instance.jobs), margin, plan.late_jobs, slow, plan.total_tardiness, plan.changeover_time
            print(file.stem, *figures, sep=", ", flush=True)


if __name__ == "__main__":
    main([Path(each) for each in sys.argv[1:]] or sorted(SAMPLES.glob("*.json")))
