"""From the runs of a study, finished or not, to tables and a verdict."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from fmcsp.errors import listed
from fmcsp.model.objectives import OBJECTIVES, Objective
from fmcsp.results.front import Values
from fmcsp.results.indicators import INDICATORS, Yardstick
from fmcsp.study import statistics
from fmcsp.study.design import RunKey, RunRecord, Study
from fmcsp.study.effort import unequal_effort
from fmcsp.study.reference import yardstick_for

MEASURES = (*(indicator.key for indicator in INDICATORS), "evaluations", "seconds")
TEST_COLUMNS = ("Ahead", "Behind", "Clear difference", "Effect size A", "Effect", "p", "p, Holm-corrected")


@dataclass(frozen=True, eq=False)
class Analysis:
    study: Study
    records: Sequence[RunRecord]
    yardsticks: Mapping[str, Yardstick]
    """By label, for the instances on which a run has succeeded."""
    runs: pd.DataFrame
    summary: pd.DataFrame
    by_instance: pd.DataFrame
    tests: pd.DataFrame
    verdict: str
    unequal_effort: str
    """The part of the verdict that says so, if it was."""

    def tables(self) -> dict[str, pd.DataFrame]:
        titles = {indicator.key: indicator.title for indicator in INDICATORS}
        titles |= {name: objective.title for name, objective in OBJECTIVES.items()}
        return {
            "Summary": self.summary,
            "Rank tests": self.tests,
            **({"By instance": self.by_instance} if len(self.study.instances) > 1 else {}),
            "Every run": self.runs.rename(columns=lambda key: titles.get(key, key.capitalize())),
        }

    def successes(self, label: str) -> dict[str, list[RunRecord]]:
        """The runs on one instance that gave a front, by algorithm."""
        found: dict[str, list[RunRecord]] = {}
        for record in self.records:
            if record.key.instance == label and record.front:
                found.setdefault(record.key.algorithm, []).append(record)
        return found


def analyse(
    study: Study, records: Iterable[RunRecord], proven: Mapping[str, Sequence[Values]] | None = None
) -> Analysis:
    """`proven` holds fronts known to be the true ones, by label. Of two records of one run, the later counts."""
    latest = {record.key: record for record in records}
    place = {name: index for index, name in enumerate(study.algorithms)}
    ordered = sorted(
        (latest[key] for key in study.run_keys() if key in latest),
        key=lambda record: (place[record.key.algorithm], record.key.seed),
    )
    grouped: dict[str, list[RunRecord]] = {label: [] for label in study.instances}
    for record in ordered:
        grouped[record.key.instance].append(record)
    kept = [record for group in grouped.values() for record in group]
    yardsticks = yardsticks_of(study, kept, proven)
    runs = score_runs(kept, yardsticks)
    alone = study.axes.first if study.axes.first == study.axes.second else None
    if alone:
        values = pd.Series([record.front[0][0] if record.front else None for record in kept], dtype=float)
        runs.insert(len(RunKey._fields), alone.name, values)
    scores = ranking_scores(runs, study.algorithms)
    comparisons = statistics.compare_all(scores)
    by_algorithm = runs.sort_values("algorithm", key=lambda names: names.map(place), kind="stable")
    tests, unequal = tests_table(comparisons), unequal_effort(study.budget, kept)
    if unequal:
        spent = runs.groupby("algorithm")["evaluations"].median()
        for side in ("Ahead", "Behind"):
            tests[f"Evaluations, {side.lower()}"] = tests[side].map(spent).round()
    return Analysis(
        study=study,
        records=kept,
        yardsticks=yardsticks,
        runs=runs,
        # Values of different instances have no median worth reading.
        summary=_summary(by_algorithm, ["algorithm"], alone if len(study.instances) == 1 else None),
        by_instance=_summary(runs, ["instance", "algorithm"], alone),
        tests=tests,
        verdict=_caveat(kept) + f"{unequal} {statistics.verdict(scores, comparisons, study.scripts)}".lstrip(),
        unequal_effort=unequal,
    )


def _caveat(records: Sequence[RunRecord]) -> str:
    if not (labels := sorted({record.key.instance for record in records if record.outdated})):
        return ""
    return (
        f"The runs on {listed(labels)} are from an earlier release, whose timing has been corrected since. Their "
        "values may be wrong, and no front counts as proven: run the study again in a new folder. "
    )


def yardsticks_of(
    study: Study, records: Sequence[RunRecord], proven: Mapping[str, Sequence[Values]] | None = None
) -> dict[str, Yardstick]:
    truths = dict(proven or {}) | {record.key.instance: record.front for record in records if record.proven}
    return {
        label: yardstick_for(instance, study.axes, fronts, truths.get(label))
        for label, instance in study.instances.items()
        if (fronts := [record.front for record in records if record.key.instance == label and record.front])
    }


def score_runs(records: Iterable[RunRecord], yardsticks: Mapping[str, Yardstick]) -> pd.DataFrame:
    """A row a run. A failed run has its error and no measures."""
    rows = []
    for record in records:
        row: dict[str, object] = {**record.key._asdict(), "error": record.error}
        if record.front:
            row |= yardsticks[record.key.instance].score(record.front)
            row |= {"evaluations": record.evaluations, "seconds": record.seconds}
        else:
            row["error"] = record.error or "it ended without a front"
        rows.append(row)
    table = pd.DataFrame(rows, columns=[*RunKey._fields, *MEASURES, "error"])
    return table.astype(dict.fromkeys(MEASURES, float))


def ranking_scores(runs: pd.DataFrame, algorithms: Sequence[str]) -> statistics.Scores:
    """Hypervolume. It is 0 for every front beyond its corner, however far, so among those epsilon decides.

    Where the reference holds a 0, no run on that instance has an epsilon, and IGD+ decides.
    """
    scored = runs.dropna(subset="hypervolume")
    distance = scored["epsilon"].fillna(scored["igd_plus"])
    # Rounded, so that equal areas summed in a different order still tie.
    score = scored["hypervolume"].where(scored["hypervolume"] > 0, -distance).round(12)
    scores: dict[str, dict[str, list[float]]] = {}
    for (name, label), values in score.groupby([scored["algorithm"], scored["instance"]]):
        scores.setdefault(str(name), {})[str(label)] = values.tolist()
    return {name: scores[name] for name in algorithms if name in scores}


def tests_table(comparisons: Iterable[statistics.Comparison]) -> pd.DataFrame:
    rows = [
        (
            each.ahead,
            each.behind,
            "yes" if each.clear else "no" if each.could_be_clear else "too few runs",
            round(each.effect, 3),
            "a tie" if round(each.effect, 9) == 0.5 else each.effect_in_words,
            float(f"{each.p_value:.3g}"),
            float(f"{each.corrected:.3g}"),
        )
        for each in comparisons
    ]
    return pd.DataFrame(rows, columns=TEST_COLUMNS)


def _summary(runs: pd.DataFrame, keys: list[str], alone: Objective | None) -> pd.DataFrame:
    """`alone` is the study's only objective, if its values are to be shown."""
    groups = runs.groupby(keys, sort=False)
    hypervolume = groups["hypervolume"]
    columns = {
        "Runs": hypervolume.count(),
        **({f"Median {alone.title.lower()}": groups[alone.name].median()} if alone else {}),
        "Median hypervolume": hypervolume.median(),
        "Lower quartile": hypervolume.quantile(0.25),
        "Upper quartile": hypervolume.quantile(0.75),
        "Median epsilon %": groups["epsilon"].median(),
        "Median points": groups["count"].median(),
        "Median evaluations": groups["evaluations"].median().round(),
        "Median seconds": groups["seconds"].median(),
        "Failures": groups.size() - hypervolume.count(),
    }
    return pd.DataFrame(columns).round(4).reset_index().rename(columns={key: key.capitalize() for key in keys})
