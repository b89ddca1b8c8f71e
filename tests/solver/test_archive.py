from hypothesis import given
from hypothesis import strategies as st

from fmcsp.solver.archive import EXPLORED, ROW, merge, new_archive
from tests import oracle

POINTS = st.lists(st.tuples(st.integers(0, 25), st.integers(0, 25)), max_size=40)


def archive_of(points, capacity=50):
    """Each point is its own order, so an order that goes astray shows."""
    archive, single = new_archive(2, capacity), new_archive(2, 1)
    single.state["count"] = 1
    for point in points:
        single.entries[0, :ROW] = single.orders[0] = point
        merge(archive, single)
    return archive


def orders(archive):
    return [tuple(order) for order in archive.orders_found().tolist()]


@given(POINTS)
def test_the_archive_keeps_exactly_the_points_that_nothing_beats(points):
    archive = archive_of(points)
    assert archive.points() == orders(archive) == oracle.nondominated(points)


@given(POINTS, POINTS)
def test_merging_gives_the_front_of_both(ours, theirs):
    archive = archive_of(ours)
    merge(archive, archive_of(theirs))
    assert archive.points() == orders(archive) == oracle.nondominated(ours + theirs)


@given(st.permutations(range(20)))
def test_a_full_archive_keeps_its_two_ends_and_the_right_orders(makespans):
    archive = archive_of([(makespan, 19 - makespan) for makespan in makespans], capacity=5)
    points = archive.points()
    assert (len(points), points[0], points[-1]) == (5, (0, 19), (19, 0))
    assert points == orders(archive) == oracle.nondominated(points)
    assert sorted(archive.entries[:, ROW]) == list(range(6))


def test_a_full_archive_drops_the_point_that_adds_least():
    archive = archive_of([(0, 100), (50, 50), (100, 0), (49, 99)], capacity=3)
    assert archive.points() == [(0, 100), (50, 50), (100, 0)]


def test_a_point_stays_explored_through_a_merge_but_its_conqueror_is_new():
    ours, theirs = archive_of([(1, 9), (3, 7), (5, 4)]), archive_of([(1, 9), (3, 7), (5, 5)])
    ours.entries[:3, EXPLORED], theirs.entries[:3, EXPLORED] = (1, 0, 0), (0, 1, 1)
    merge(ours, theirs)
    assert ours.entries[:3, EXPLORED].tolist() == [1, 1, 0]
