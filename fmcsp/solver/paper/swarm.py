"""How particles move. Equation numbers are the paper's; docs/research/paper-readings.md says how we read them."""

from fmcsp.model.time.ticks import Floats
from fmcsp.solver.jit.compiling import Record, inline, kernel
from fmcsp.solver.thread_state import ThreadState, uniform


@inline
def new_velocity(motion: Record, velocity: float, to_best: float, to_leader: float, draws: tuple[float, ...]) -> float:
    """Eq. 13, clamped. With no disturbance it is eq. 11. `draws` are r1, r2 and r3."""
    velocity = (
        motion["inertia"] * velocity
        + motion["c1"] * draws[0] * to_best
        + motion["c2"] * draws[1] * to_leader
        + motion["disturbance"] * draws[2]
    )
    return min(max(velocity, motion["velocity_min"]), motion["velocity_max"])


@kernel
def fly(
    thread: ThreadState, motion: Record, positions: Floats, velocities: Floats, bests: Floats, leader: Floats
) -> None:
    """Moves each particle, a row, towards its own best position and the leader's."""
    for particle in range(len(positions)):
        position, velocity, best = positions[particle], velocities[particle], bests[particle]
        for key in range(len(leader)):
            draws = uniform(thread), uniform(thread), uniform(thread)
            to_best, to_leader = best[key] - position[key], leader[key] - position[key]
            velocity[key] = new_velocity(motion, velocity[key], to_best, to_leader, draws)
            position[key] += velocity[key]  # Eqs 12 and 14
