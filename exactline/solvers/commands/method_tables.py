"""Every problem's table of methods, by the command that offers it."""

from exactline.solvers.crews.methods import METHODS as CREWS
from exactline.solvers.laps.methods import METHODS as LAPS
from exactline.solvers.line.methods import METHODS as LINE
from exactline.solvers.rotation.methods import METHODS as ROTATION
from exactline.solvers.shop.methods import METHODS as SHOP

TABLES = {
    "solve": LINE,
    "solve --max-parallel": CREWS,
    "solve --laps": LAPS,
    "rotate": ROTATION,
    "schedule": SHOP,
}
