"""Turning a line and a plan into the annealer's arrays."""

from collections import defaultdict

import numpy as np

from exactline.bounds.line.relaxations import worker_prices
from exactline.contexts.crew_assignment import CrewAssignment
from exactline.contexts.crews import CrewLine
from exactline.contexts.places import Places
from exactline.heuristics.crews.annealing import energy, moves
from exactline.heuristics.crews.annealing.energy import Terms
from exactline.heuristics.crews.annealing.kernel import Record, Walk
from exactline.heuristics.crews.annealing.layout import IDLE, MOST_TOUCHED, Layout
from exactline.problems.arrays import Floats, Ints
from exactline.problems.times import CANNOT
from exactline.runtime.draws import make_state
from exactline.search.network import Network, network_for
from exactline.search.tally import make_tally

_IMPOSSIBLE_FACTOR = 1.5
"""The time of an impossible task, as a multiple of its mean time among those who can do it."""
_MOVE_WEIGHTS = {
    moves.SHIFT: 18,
    moves.SWAP: 22,
    moves.SWAP_TWO: 6,
    moves.SHIFT_WITH_WORKER: 12,
    moves.MERGE: 4,
    moves.TRADE: 18,
    moves.JOIN: 5,
    moves.TRADE_CREWS: 2,
    moves.SPLIT: 8,
    moves.SLIDE: 5,
}
"""The percentage of the moves that is drawn from each neighbourhood."""
_FOR_CREWS = (moves.SHIFT_WITH_WORKER, moves.JOIN, moves.TRADE_CREWS)
"""The neighbourhoods that are left out if every station has one worker."""
_IN_PLACES = (moves.SHIFT, moves.SWAP, moves.SWAP_TWO, moves.MERGE, moves.SPLIT)
"""The neighbourhoods that can leave every worker where they are."""


def make_terms(crew_line: CrewLine) -> Terms:
    """Gather the data that stays fixed during a run. Somebody must be able to do each task."""
    ticks = crew_line.line.ticks
    problem = crew_line.problem
    network = network_for(crew_line)
    tasks, workers = ticks.shape
    is_able = ticks != CANNOT
    usual = (ticks * is_able).sum(axis=1) / is_able.sum(axis=1)
    times = np.where(is_able, ticks, -_IMPOSSIBLE_FACTOR * usual[:, None] - 1e-9)
    price = _worker_prices(network, workers)
    # Equal workers would otherwise be drawn by their numbers.
    noise = np.random.default_rng(0).uniform(1, 1.001, ticks.shape)
    ranked_workers = np.where(is_able, times * price * noise, np.inf).argsort(axis=1)
    worker_keys = np.random.default_rng(0).integers(1, 2**40, (workers,))
    if crew_line.kept_at:
        worker_keys[:] = 0
    homes = sorted(
        [(task, int(worker_keys[list(crew)].sum())) for task, crew in crew_line.kept]
        + [(task, station + 1) for task, station in crew_line.kept_at]
    )
    owners, crew_keys = np.array(homes, np.int64).reshape(-1, 2).T.copy()
    places = crew_line.places
    seats = places.seats if places else np.zeros(0, np.int64)
    front = places.most_stations if places else crew_line.numbered
    must_be_there = seats[seats >= 0] if places and places.are_all_here else seats[:0]
    return Terms(
        times=times,
        price=price,
        ranked_workers=np.column_stack([ranked_workers, is_able.sum(axis=1)]),
        limits=network.graph.limits,
        per_excess=make_tally(network.graph.limits, 0).scale,
        zones=np.zeros((0, 2), np.int64) if network.ranges is None else network.ranges,
        first_home=np.searchsorted(owners, np.arange(tasks + 1)),
        homes=crew_keys,
        worker_keys=worker_keys,
        ranks=crew_line.ranks if (crew_line.ranks >= 0).any() else np.zeros(0, np.int64),
        seats=seats,
        seated=np.bincount(must_be_there, minlength=front + workers + 1),
        crew=crew_line.crew,
        most_stations=crew_line.most_stations,
        fewest_workers=problem.fewest_working,
        most_workers=min(crew_line.most_workers, workers, crew_line.most_stations * crew_line.crew),
        most_moves=min(problem.max_moves, len(homes)),
        front=front,
    )


def _worker_prices(network: Network, workers: int) -> Floats:
    """Price the workers as the assignment LP does, so that each is drawn to what they are best at."""
    price = np.ones(workers)
    for members, dual_value in zip(network.members, worker_prices(network), strict=True):
        price[members] = dual_value
    price = (price / price.mean()).clip(0.3, 3)
    return np.asarray(price / price.mean())


def initial_plan(crew_line: CrewLine, terms: Terms, random: np.random.Generator) -> CrewAssignment:
    """Cut the tasks, in their order, into equal loads. The plan need not be valid."""
    order = np.array(crew_line.line.order)
    workers = len(terms.price)
    staff = random.permutation(workers)[: terms.most_workers]
    if len(terms.ranks):
        staff = staff[np.argsort(terms.ranks[staff], kind="stable")]
    count = min(-(-len(staff) // min(terms.crew, 2)), len(order), terms.most_stations)
    work = np.abs(terms.times[order]).mean(axis=1) + 1e-9
    stations, posts = np.zeros(len(order), np.int64), np.full(workers, IDLE)
    shares = (np.cumsum(work) - work / 2) / work.sum()
    stations[order] = np.unique((shares * count).astype(int), return_inverse=True)[1]
    staff = staff[: (stations.max() + 1) * terms.crew]
    posts[staff] = np.arange(len(staff)) * (stations.max() + 1) // len(staff)
    return CrewAssignment(stations, posts)


def todays_layout(crew_line: CrewLine) -> CrewAssignment | None:
    """Give what is left of today's plan, with each task put back as far as the precedences need."""
    if crew_line.today is None:
        return None
    stations, posts = crew_line.today
    earlier = defaultdict(list)
    stations = stations.copy()
    for before, after in crew_line.line.arcs:
        earlier[after].append(before)
    for task in crew_line.line.order:
        stations[task] = max(stations[task], stations[earlier[task]].max(initial=0))
    plan = CrewAssignment(stations, posts)
    return _in_places(plan, crew_line.places) if crew_line.places else plan


def _in_places(plan: CrewAssignment, places: Places) -> CrewAssignment:
    """Seat everybody, with newcomers at the vacant stations. What is still vacant hands its tasks on."""
    posts = places.seats.copy()
    vacant = np.setdiff1d(plan.stations, posts)[: len(places.newcomers)]
    posts[places.newcomers[: len(vacant)]] = vacant
    staffed = np.unique(posts[posts != IDLE])
    return CrewAssignment(
        staffed[np.searchsorted(staffed, plan.stations).clip(max=len(staffed) - 1)], posts
    )


def fitted(plan: CrewAssignment, terms: Terms, random: np.random.Generator) -> CrewAssignment:
    """Send workers off a plan, and close stations, until there are no more than the terms allow."""
    stations = plan.stations.copy()
    posts = np.where(np.isin(plan.posts, plan.stations), plan.posts, IDLE)
    while True:
        used = np.unique(stations)
        busy = np.flatnonzero(posts != IDLE)
        staff = np.bincount(posts[busy], minlength=used[-1] + 1)
        if len(used) > terms.most_stations:
            posts[posts == random.choice(used)] = IDLE
        elif staff.max() > terms.crew:
            posts[random.choice(np.flatnonzero(posts == staff.argmax()))] = IDLE
        elif len(busy) > terms.most_workers:
            leaving = random.choice(busy)
            posts[posts == posts[leaving] if terms.seated.any() else leaving] = IDLE
        elif staff[used].all():
            return CrewAssignment(stations, posts)
        staffed = np.unique(posts[posts != IDLE])
        if len(staffed) == 0:
            posts[0] = terms.seats[0] if len(terms.seats) and terms.seats[0] >= 0 else used[0]
            staffed = posts[:1].copy()
        stations = staffed[np.searchsorted(staffed, stations).clip(max=len(staffed) - 1)]


def make_walk(
    crew_line: CrewLine, terms: Terms, plan: CrewAssignment, random: np.random.Generator
) -> Walk:
    """Start from a plan that keeps the precedences and has been `fitted`."""
    tasks, workers = terms.times.shape
    layout = _layout(terms, plan)
    rows = len(layout.place) + MOST_TOUCHED
    counts = terms.most_moves + 1
    move_table = {
        move: n for move, n in _MOVE_WEIGHTS.items() if terms.crew > 1 or move not in _FOR_CREWS
    }
    if terms.seated.sum() == workers:  # Nobody may stand anywhere else.
        move_table = {move: _MOVE_WEIGHTS[move] for move in _IN_PLACES}
    return Walk(
        terms=terms,
        layout=layout,
        graph=network_for(crew_line).graph,
        rates=np.zeros(energy.TEMPERATURE + 1),
        multipliers=np.ones((tasks + 1, 2)),
        figures=np.zeros((rows, 2)),
        tallies=np.zeros((rows, energy.OPEN_AT_FRONT + 1), np.int64),
        totals=np.zeros(energy.OPEN_AT_FRONT + 1, np.int64),
        holders=np.zeros(len(terms.limits.stock), np.int64),
        used=np.zeros(len(terms.limits.caps), np.int64),
        slowest=np.zeros(1, np.int64),
        move_table=np.repeat(list(move_table), list(move_table.values())),
        record=Record(
            times=np.full(counts, np.inf),
            stations=np.zeros((counts, tasks), np.int16),
            posts=np.zeros((counts, workers), np.int16),
            is_new=np.zeros(counts, np.int64),
        ),
        rng=make_state(random),
    )


def _layout(terms: Terms, plan: CrewAssignment) -> Layout:
    tasks, workers = terms.times.shape
    stations, posts = plan
    is_numbered = terms.front > 0
    if not is_numbered:
        used, stations = np.unique(stations, return_inverse=True)
        posts = np.where(posts == IDLE, IDLE, np.searchsorted(used, posts))
    slots = max(workers + 1, terms.front, int(stations.max()) + 1)
    return Layout(
        station=stations.copy(),
        post=posts.copy(),
        tasks=_lists(stations, slots, tasks),
        crew=_lists(posts, slots, 2 * terms.crew),
        place=2 * np.arange(slots),
        sequence=np.arange(slots),
        is_numbered=is_numbered,
        journal=np.zeros((tasks + 2 * terms.crew + 4, 2), np.int64),
        touched=np.zeros(MOST_TOUCHED + 1, np.int64),
        counts=np.array([slots if is_numbered else stations.max() + 1, 0, 0]),
    )


def _lists(stations: Ints, slots: int, room: int) -> Ints:
    """List the items at each station, in rows whose last entry counts them."""
    lists = np.zeros((slots, room + 1), np.int64)
    for item, station in enumerate(stations.tolist()):
        if station != IDLE:
            lists[station, lists[station, -1]] = item
            lists[station, -1] += 1
    return lists
