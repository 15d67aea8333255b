"""Every bound, reduction and dominance rule, with the features under which it is valid.

A bound that ignores a feature holds as long as that feature only rules plans out. A new feature that
admits more plans, as crews do, needs every entry here to be thought through again.
"""

from exactline.problems import features
from exactline.problems.features import Feature, Technique

_LINE = features.SERIAL_LINE
_ANY_FLOW = _LINE | features.LAPS_AND_SHARES | features.PLACES
"""A bound that holds under these makes no use of the precedences."""
_CREWS = features.CREWS | features.TODAYS_CREWS | {Feature.ON_TIME}
_ROTATION = features.ROTATION | {Feature.MEAN_STRAIN}

LONGEST_TASK = Technique(
    "longest task", _ANY_FLOW, "some station holds the longest task, at its fastest time"
)
TOTAL_WORK = Technique(
    "total work", _ANY_FLOW, "the stations hold all tasks, at their fastest times"
)
TASK_COUNTING = Technique(
    "task counting", _ANY_FLOW, "some station holds several of the longest tasks"
)
BIN_PACKING = Technique(
    "bin packing", _ANY_FLOW, "long tasks cannot share a station, so they waste room"
)
STATION_WINDOWS = Technique(
    "station windows", _LINE, "each task needs room for all before it and all after it"
)
ASSIGNMENT_LP = Technique(
    "assignment LP", _ANY_FLOW, "the work must fit even if tasks are split among workers"
)
MODEL_LP = Technique("model LP", _LINE, "every plan is a solution of the model's LP relaxation")
COLUMN_GENERATION = Technique(
    "column generation", _LINE, "no mix of loads without gaps in the precedences covers the tasks"
)
LAGRANGIAN = Technique(
    "task prices", _LINE, "at some prices for the tasks, the workers cannot carry them all"
)
MACHINE_PRICES = Technique(
    "machine prices",
    _LINE,
    "at some prices for the tasks and the machines in stock, the line cannot carry them all",
)
WORKER_PRICES = Technique(
    "worker prices",
    _LINE | {Feature.SHARES, Feature.MAX_SHARED, Feature.TOGETHER},
    "the tasks form a chain, and at some prices for the workers, every way along it costs too much",
)
EXACT_SEARCH = Technique("exact search", _LINE, "the station search has refuted everything lower")

UNRELATED_MACHINES = Technique(
    "any number of laps",
    features.ANY_FLOW,
    "the loads must fit even if no task had to wait for another",
)
U_SEARCH = Technique(
    "search on the U",
    features.ANY_FLOW - {Feature.LOOP, Feature.SHARES, Feature.MAX_SHARED},
    "no way of filling the stations from both ends of the precedences is left",
)
LAP_SEARCH = Technique(
    "exact search", features.ANY_FLOW, "the searches and CP-SAT have refuted everything lower"
)

CREW_LONGEST_TASK = Technique(
    "longest task",
    _CREWS | features.PLACES,
    "some crew holds the longest task, and at best has its fastest workers",
)
CREW_TOTAL_WORK = Technique(
    "total work",
    _CREWS | features.PLACES,
    "the workers do all tasks, at best at their fastest times",
)
CREW_ASSIGNMENT_LP = Technique(
    "assignment LP",
    _CREWS | features.PLACES,
    "the work must fit even if tasks are split freely among workers",
)
CREW_COLUMN_GENERATION = Technique(
    "task prices", _CREWS, "at some prices for the tasks, no choice of crews can carry them all"
)
CREW_EXACT_SEARCH = Technique(
    "exact search", _CREWS | features.PLACES, "the searches have refuted everything lower"
)

MOST_VARIETY = Technique(
    "most variety", _ROTATION, "each period gives a task to one crew that is fast enough"
)
STAGE_BOUNDS = Technique(
    "stage bounds", features.HYBRID_SHOP, "each job and each stage needs its own time"
)

FOLDING = Technique(
    "folding in absences, pins and tasks that go together",
    _LINE | _CREWS | _ROTATION,
    "a task between two that share a station is at that station too",
)
NARROWED_WINDOWS = Technique(
    "leaving out stations beyond a task's window",
    _LINE,
    "a task's predecessors and successors need so many stations at their fastest times",
)

MAXIMAL_LOADS = Technique(
    "maximal loads",
    features.HEREDITARY | {Feature.WORKER_ORDER},
    "moving a task into an outer station that has room spoils no plan (Jackson, 1956)",
)
CREW_MAXIMAL_LOADS = Technique(
    "maximal loads for crews",
    _CREWS - {Feature.KEEP, Feature.EVERYONE_WORKS},
    "a crew that has room for a task can take it, and one that is fast enough needs no further worker",
)
GREEDY_REACH = Technique(
    "furthest reach on a chain",
    (features.HEREDITARY | {Feature.SHARES}) - {Feature.MACHINE_STOCK, Feature.ZONES},
    "of two states with the same workers left, the one further along the chain is no worse",
)
JACKSON_DOMINANCE = Technique(
    "Jackson's dominance rule",
    features.PLAIN | features.OTHER_AIMS,
    "among identical workers, a longer task with more successors can take a shorter one's place",
)

BY_ROLE = {
    "Bounds for a serial line": (
        LONGEST_TASK,
        TOTAL_WORK,
        TASK_COUNTING,
        BIN_PACKING,
        STATION_WINDOWS,
        ASSIGNMENT_LP,
        MODEL_LP,
        COLUMN_GENERATION,
        LAGRANGIAN,
        MACHINE_PRICES,
        WORKER_PRICES,
        EXACT_SEARCH,
    ),
    "Further bounds with laps or shares": (UNRELATED_MACHINES, U_SEARCH, LAP_SEARCH),
    "Bounds with crews": (
        CREW_LONGEST_TASK,
        CREW_TOTAL_WORK,
        CREW_ASSIGNMENT_LP,
        CREW_COLUMN_GENERATION,
        CREW_EXACT_SEARCH,
    ),
    "Bound for a rotation": (MOST_VARIETY,),
    "Bounds for a flow shop": (STAGE_BOUNDS,),
    "Reductions": (FOLDING, NARROWED_WINDOWS),
    "Dominance rules": (MAXIMAL_LOADS, CREW_MAXIMAL_LOADS, GREEDY_REACH, JACKSON_DOMINANCE),
}
