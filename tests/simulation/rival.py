"""A plain SimPy model of an unpaced line, which shares nothing with ours."""

import random

import simpy


def simpy_interval(stations, spread, slots, units, seed=0):
    """Each station is a list of workers, and each worker a list of task times."""
    rng, world, done = random.Random(seed), simpy.Environment(), []
    # A unit takes a place at the next station or in the buffer before it, and gives it up on leaving.
    places = [simpy.Container(world, init=len(crew) + slots) for crew in stations]
    queues, finished = [simpy.Store(world) for _ in stations], world.event()

    def work(number, times):
        while True:
            if number:
                yield queues[number].get()
            yield world.timeout(sum(rng.gammavariate(spread**-2, t * spread**2) for t in times))
            if number + 1 < len(stations):
                yield places[number + 1].get(1)
                queues[number + 1].put(None)
            else:
                done.append(world.now)
                if len(done) == units:
                    finished.succeed()
            places[number].put(1)

    for number, crew in enumerate(stations):
        for times in crew:
            world.process(work(number, times))
    world.run(finished)
    return (done[units - 1] - done[units // 10]) / (units - 1 - units // 10)
