"""Random orders: the floor that any search must beat."""

from collections.abc import Iterator

import numpy as np

from fmcsp.algorithms.record import Algorithm, Settings, Slices
from fmcsp.algorithms.run import Run, Worker
from fmcsp.kernels.compiling import scratch
from fmcsp.kernels.sampling import new_decoder, sample

SLICE_OPERATIONS = 200_000


def search(run: Run, settings: Settings) -> Slices:
    def work(worker: Worker) -> Iterator[None]:
        decoder = new_decoder(run.ticks)
        keys = scratch(len(decoder.families) + len(decoder.order), np.float64)
        count = 1 + SLICE_OPERATIONS // (run.shop.times.size + 10 * len(keys))
        while True:
            sample(run.shop, decoder, worker.archive, worker.meter, keys, count)
            yield

    return run.in_parallel(work)


RANDOM = Algorithm("random", "Draws orders at random: the floor that any search must beat.", search)
