"""Turning a line and a plan into the annealer's arrays."""

from collections import defaultdict

import numpy as np

from exactline.bounds.line.relaxations import worker_prices
from exactline.contexts.crew_assignment import CrewAssignment
from exactline.contexts.crews import CrewLine
from exactline.heuristics.crews.annealing import energy, moves
from exactline.heuristics.crews.annealing.energy import Terms
from exactline.heuristics.crews.annealing.kernel import Record, Walk
from exactline.heuristics.crews.annealing.layout import IDLE, MOST_TOUCHED, Layout
from exactline.problems.arrays import Floats, Ints
from exactline.problems.times import CANNOT
from exactline.runtime.draws import make_state
from exactline.search.network import Network, network_for
from exactline.search.tally import make_tally

_STAND_IN = 1.5
"""A worker who cannot do a task counts as so much slower than the usual one."""
_DECK = {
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
_FOR_CREWS = (moves.SHIFT_WITH_WORKER, moves.JOIN, moves.TRADE_CREWS)


def make_terms(crew_line: CrewLine) -> Terms:
    """Somebody must be able to do each task."""
    ticks, rules, network = crew_line.line.ticks, crew_line.problem, network_for(crew_line)
    (tasks, workers), is_able = ticks.shape, ticks != CANNOT
    usual = (ticks * is_able).sum(axis=1) / is_able.sum(axis=1)
    times = np.where(is_able, ticks, -_STAND_IN * usual[:, None] - 1e-9)
    worth = _worth(network, workers)
    # Equal workers would otherwise be drawn by their numbers.
    blur = np.random.default_rng(0).uniform(1, 1.001, ticks.shape)
    aptest = np.where(is_able, times * worth * blur, np.inf).argsort(axis=1)
    badges = np.random.default_rng(0).integers(1, 2**40, (workers,))
    badges[:] *= not crew_line.kept_at
    homes = sorted(
        [(task, int(badges[list(crew)].sum())) for task, crew in crew_line.kept]
        + [(task, station + 1) for task, station in crew_line.kept_at]
    )
    owners, badge_sums = np.array(homes, np.int64).reshape(-1, 2).T.copy()
    return Terms(
        times=times,
        worth=worth,
        aptest=np.column_stack([aptest, is_able.sum(axis=1)]),
        limits=network.graph.limits,
        per_excess=make_tally(network.graph.limits, 0).scale,
        zones=np.zeros((0, 2), np.int64) if network.ranges is None else network.ranges,
        first_home=np.searchsorted(owners, np.arange(tasks + 1)),
        homes=badge_sums,
        badges=badges,
        ranks=crew_line.ranks if (crew_line.ranks >= 0).any() else np.zeros(0, np.int64),
        crew=crew_line.crew,
        most_stations=crew_line.most_stations,
        fewest_workers=rules.fewest_working,
        most_workers=min(crew_line.most_workers, workers, crew_line.most_stations * crew_line.crew),
        most_moves=min(rules.max_moves, len(homes)),
        front=crew_line.numbered,
    )


def _worth(network: Network, workers: int) -> Floats:
    """Price the workers as the assignment LP does, so that each is drawn to what they are best at."""
    worth = np.ones(workers)
    for members, price in zip(network.members, worker_prices(network), strict=True):
        worth[members] = price
    worth = (worth / worth.mean()).clip(0.3, 3)
    return np.asarray(worth / worth.mean())


def spread_out(crew_line: CrewLine, terms: Terms, random: np.random.Generator) -> CrewAssignment:
    """Cut the tasks, in their order, into equal loads. The plan need not be valid."""
    order, workers = np.array(crew_line.line.order), len(terms.worth)
    hands = random.permutation(workers)[: terms.most_workers]
    if len(terms.ranks):
        hands = hands[np.argsort(terms.ranks[hands], kind="stable")]
    count = min(-(-len(hands) // min(terms.crew, 2)), len(order), terms.most_stations)
    work = np.abs(terms.times[order]).mean(axis=1) + 1e-9
    stations, posts = np.zeros(len(order), np.int64), np.full(workers, IDLE)
    shares = (np.cumsum(work) - work / 2) / work.sum()
    stations[order] = np.unique((shares * count).astype(int), return_inverse=True)[1]
    hands = hands[: (stations.max() + 1) * terms.crew]
    posts[hands] = np.arange(len(hands)) * (stations.max() + 1) // len(hands)
    return CrewAssignment(stations, posts)


def todays_layout(crew_line: CrewLine) -> CrewAssignment | None:
    """Give what is left of today's plan, with each task put back as far as the precedences need."""
    if crew_line.today is None:
        return None
    (stations, posts), earlier = crew_line.today, defaultdict(list)
    stations = stations.copy()
    for before, after in crew_line.line.arcs:
        earlier[after].append(before)
    for task in crew_line.line.order:
        stations[task] = max(stations[task], stations[earlier[task]].max(initial=0))
    return CrewAssignment(stations, posts)


def fitted(plan: CrewAssignment, terms: Terms, random: np.random.Generator) -> CrewAssignment:
    """Send workers off a plan, and close stations, until there are no more than the terms allow."""
    stations, posts = (
        plan.stations.copy(),
        np.where(np.isin(plan.posts, plan.stations), plan.posts, IDLE),
    )
    while True:
        used, busy = np.unique(stations), np.flatnonzero(posts != IDLE)
        hands = np.bincount(posts[busy], minlength=used[-1] + 1)
        if len(used) > terms.most_stations:
            posts[posts == random.choice(used)] = IDLE
        elif hands.max() > terms.crew:
            posts[random.choice(np.flatnonzero(posts == hands.argmax()))] = IDLE
        elif len(busy) > terms.most_workers:
            posts[random.choice(busy)] = IDLE
        elif hands[used].all():
            return CrewAssignment(stations, posts)
        staffed = np.unique(posts[posts != IDLE])
        if len(staffed) == 0:
            posts[0], staffed = used[0], used[:1]
        stations = staffed[np.searchsorted(staffed, stations).clip(max=len(staffed) - 1)]


def make_walk(
    crew_line: CrewLine, terms: Terms, plan: CrewAssignment, random: np.random.Generator
) -> Walk:
    """Start from a plan that keeps the precedences and has been `fitted`."""
    (tasks, workers), layout = terms.times.shape, _layout(terms, plan)
    rows, counts = len(layout.place) + MOST_TOUCHED, terms.most_moves + 1
    deck = {move: n * (terms.crew > 1 or move not in _FOR_CREWS) for move, n in _DECK.items()}
    return Walk(
        terms=terms,
        layout=layout,
        graph=network_for(crew_line).graph,
        rates=np.zeros(energy.TEMPERATURE + 1),
        urgency=np.ones((tasks + 1, 2)),
        figures=np.zeros((rows, 2)),
        tallies=np.zeros((rows, energy.OPEN_AT_FRONT + 1), np.int64),
        totals=np.zeros(energy.OPEN_AT_FRONT + 1, np.int64),
        holders=np.zeros(len(terms.limits.stock), np.int64),
        used=np.zeros(len(terms.limits.caps), np.int64),
        slowest=np.zeros(1, np.int64),
        deck=np.repeat(list(deck), list(deck.values())),
        record=Record(
            np.full(counts, np.inf),
            np.zeros((counts, tasks), np.int16),
            np.zeros((counts, workers), np.int16),
            np.zeros(counts, np.int64),
        ),
        rng=make_state(random),
    )


def _layout(terms: Terms, plan: CrewAssignment) -> Layout:
    (tasks, workers), (stations, posts) = terms.times.shape, plan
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
    lists = np.zeros((slots, room + 1), np.int64)
    for item, station in enumerate(stations.tolist()):
        if station != IDLE:
            lists[station, lists[station, -1]] = item
            lists[station, -1] += 1
    return lists
