from hypothesis import given
from hypothesis import strategies as st

from fmcsp.model.objectives import DEFAULT_AXES
from fmcsp.results.front import named_choices, nondominated


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9))))
def test_nondominated_points_are_those_that_no_other_beats(points):
    def beaten(point):
        return any(other != point and other[0] <= point[0] and other[1] <= point[1] for other in points)

    assert nondominated(points) == sorted({point for point in points if not beaten(point)})


def test_the_balanced_choice_is_the_knee_whatever_the_units():
    front = [(10, 9000), (12, 3000), (17, 1500), (20, 1000)]
    assert named_choices(front, DEFAULT_AXES) == {"Finish soonest": 0, "Balanced": 1, "Shortest average": 3}


def test_a_single_point_is_every_choice():
    assert set(named_choices([(1, 1)], DEFAULT_AXES).values()) == {0}
