"""Check-yourself questions. The first ones take their figures from the case."""

from dataclasses import dataclass

from fmcsp.learn import judging
from fmcsp.learn.case import Case
from fmcsp.results.front import Point
from fmcsp.text import wording

FIRST, SECOND, NEITHER = "P beats Q", "Q beats P", "Neither beats the other"


@dataclass(frozen=True)
class QuizQuestion:
    text: str
    choices: tuple[str, ...]
    answer: str
    why: str
    schedules: tuple[Point, ...] = ()
    """P and Q, where the question compares two."""


def questions(case: Case) -> list[QuizQuestion]:
    """Leaves out a comparison of which the case has no example."""
    return [*_trade_off(case), *_beaten(case), *_general()]


def _trade_off(case: Case) -> list[QuizQuestion]:
    if len(case.front) < 2:
        return []
    why = "P finishes sooner and Q has less flow time. Which to run depends on what matters today."
    return [_comparison(case.front[0], case.front[-1], NEITHER, why)]


def _beaten(case: Case) -> list[QuizQuestion]:
    best = case.front[0]
    beaten = [each for each in case.schedules if each.total_flow_time > best.total_flow_time]
    if not beaten:
        return []
    # The soonest of them, since a tie on one goal is what learners get wrong.
    worse = min(beaten, key=lambda each: (each.makespan, -each.total_flow_time))
    finish = "at the same time" if worse.makespan == best.makespan else "sooner"
    why = f"Q finishes {finish} and has less flow time. No worse on one goal and better on the other is enough."
    return [_comparison(worse, best, SECOND, why)]


def _comparison(first: Point, second: Point, answer: str, why: str) -> QuizQuestion:
    def in_words(point: Point) -> str:
        makespan, flow = (wording.number(value, 6) for value in point.objectives)
        return f"has a makespan of {makespan} and a total flow time of {flow}"

    text = f"Schedule P {in_words(first)}. Schedule Q {in_words(second)}. Which beats which?"
    return QuizQuestion(text, (FIRST, SECOND, NEITHER), answer, why, (first, second))


def _general() -> list[QuizQuestion]:
    dav = judging.scores("Dav")
    return [
        QuizQuestion(
            "You try every possible weighting of the two goals. Are you sure to meet every point of the front?",
            ("Yes", "No"),
            "No",
            "A weighting slides a straight line up to the cloud. It never touches a point in a dent of the front, "
            "though nothing beats that point.",
        ),
        QuizQuestion(
            "A search ends, and none of the schedules it returns beats another. What do you know?",
            ("They are the true front", "They are part of the true front", "They may all be beaten"),
            "They may all be beaten",
            "A search compares only what it has seen. It takes a full list or a proof to know the true front.",
        ),
        QuizQuestion(
            "One front has a lower Dav than another. What follows?",
            ("It beats the other", "The other may still beat every point of it", "It has more points"),
            "The other may still beat every point of it",
            f"Dav rewards lying near the reference, in any direction. In step 7, B scores {dav['B']:.2f} against "
            f"A's {dav['A']:.2f}, yet A beats all of B.",
        ),
    ]
