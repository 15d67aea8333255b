"""What headings mean, in English, Portuguese, Spanish, French and German."""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache


class Role(Enum):
    """What a column holds. Those that can name tasks come first, the likeliest at the top."""

    ID = auto()
    TASK = auto()
    NUMBER = auto()
    NAME = auto()
    SEQUENCE = auto()
    PREDECESSORS = auto()
    SUCCESSORS = auto()
    TIME = auto()
    WORKER = auto()
    STATION = auto()
    EXTRA = auto()


TASK_ROLES = (Role.ID, Role.TASK, Role.NUMBER, Role.NAME, Role.SEQUENCE)


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(pattern.split())})\b")


_TASK = _words(
    r"tasks? operations? activit(?:y|ies|es?) elements? elementos? steps? process(?:es|o)? jobs?"
    r" tarefas? operac(?:ao|oes|ion|iones) a[c]?tividad(?:es?)? etapas? tareas? taches? etapes?"
    r" aufgaben? vorgang\w* arbeitsgang\w* arbeitsschritte? arbeitsvorgang tatigkeit(?:en)?"
)
_ID = _words(r"id code codigo cod kennung ref taskid")
_NUMBER = _words(r"no nr n num number numero nummer op opn")
_NAME = _words(
    r"name nome nombre nom descri\w+ beschreibung bezeichnung designation libelle details"
)
_SEQUENCE = _words(r"seq\w* secuencia order ordem orden ordre reihenfolge serial lfd index unnamed")
_PREDECESSORS = _words(
    r"preds? prede\w+ preced\w+ prece antece\w+ anterior\w* anterieur\w* anteriorites? vorga?e?nger\w*"
    r" prereq\w* requisitos? depend\w+ requires"
)
_SUCCESSORS = _words(r"succ?ess?\w+ succ nachfolger\w* followers? siguientes? suivantes?")
_TIME = _words(
    r"times? durations? tasktime tempos? duracao tiempos? duracion temps durees? \w*zeit(?:en)? dauer"
    r" smv"
)
_UNIT = (
    r"s|secs?|seconds?|seg|segundos?|secondes?|sek|sekunden|mins?|minut[eo]s?|minuten|h|hours?|ms"
)
_BARE_TIME = re.compile(rf"sam|t|ti|{_UNIT}")
_WORKER = re.compile(
    r"(?:(?:current|assigned) )?(?:workers?|operators?|employees?|person|trabalhador(?:es|a)?"
    r"|operador(?:es|a)?|operarios?|funcionarios?|colaborador(?:es)?|trabajador(?:es|a)?|empleados?"
    r"|operateurs?|travailleurs?|ouvriers?|employes?|mitarbeiter(?:in)?|arbeiter|werker)"
    r"(?: (?:name|id|atual|actual|actuel))?"
)
_STATION = _words(
    r"\w*stations? estac(?:ao|oes|ion|iones) postos? puestos? postes? arbeitsplatz ws"
)
_NOT_A_TIME = _words(r"total cumul\w+ acumul\w+ takt\w* idle start end finish")
_EXTRA = _words(
    r"machines? maquinas? maschinen? equip\w+ tools? ferramentas? herramientas? outils?"
    r" werkzeuge? notes? notas? comments? coment\w+ commentaires? remarks? remarques? observ\w+ obs"
    r" bemerkung\w* kommentare? costs? custos? costos? costes? couts? kosten price qty quantit\w+"
    r" quantidade cantidad menge anzahl target output capacity manpower efficiency rating allowance"
    r" frequency freq weight priority section zone side area department category type status skill"
    r" level grade attachments? parts? materials? date average mean median media promedio moyenne"
    r" unit units unidade unidad unite einheit pcs hr required percent rank risk"
)
_SUMMARY = re.compile(
    r"(?:(?:sub|grand) ?)?(?:totale?s?|totais|sum|soma|suma|somme|summe|gesamt\w*|zwischensumme)"
    r"(?: (?:de|do|da|del|des|of|general|geral|time|work|content|tasks?|sam|smv|tempo|tiempo|temps"
    rf"|{_UNIT}))*|(?:tempo|tiempo|temps) total|average|mean|media|promedio|moyenne|mittelwert"
    r"|(?:takt|cycle|pitch) time|taktzeit|tempo de ciclo|tiempo de ciclo|(?:line )?efficiency"
)
_SIGNATURE = re.compile(
    r"(?:prepared|approved|checked|reviewed|signed|made|verified) by\b.*|(?:signature|approved|date"
    r"|notes?|source|assinatura|firma|unterschrift|datum|fecha|data)$|(?:elaborado|aprovado|aprobado"
    r"|revisado|preparado) por\b.*|(?:prepare|approuve|etabli) par\b.*|(?:erstellt|gepruft"
    r"|freigegeben) (?:von|durch)\b.*"
)
_TRAILING_UNIT = re.compile(
    rf"\s*[(\[]\s*(?:(?:in|em|en)\s+)?({_UNIT})\.?\s*[)\]]$|[\s_,/]+(?:(?:in|em|en)\s+)?(?=\w\w)({_UNIT})\.?$",
    re.IGNORECASE,
)


def plain(text: str) -> str:
    """Reduce a heading to lower-case words without accents."""
    text = (
        re.sub(r"(?<=[a-z])(?=[A-Z][a-zD])", " ", text[:200])
        .replace("#", " no ")
        .replace("%", " percent ")
    )
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join(re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f]", "", letters)))


def split_unit(heading: str) -> tuple[str, str | None]:
    """Split "Ana (min)" into "Ana" and "min"."""
    found = _TRAILING_UNIT.search(heading) if len(heading) < 200 else None
    # Without brackets it could be a surname.
    if not found or found.start() == 0 or (found[2] and role_of(heading) is not Role.TIME):
        return heading, None
    return heading[: found.start()], unit_of(found[1] or found[2])


def unit_of(word: str) -> str | None:
    """Give "ms", "s", "min" or "h" for any spelling of a unit of time."""
    word = word.lower().rstrip(".")
    if not re.fullmatch(_UNIT, word):
        return None
    return "ms" if word == "ms" else {"s": "s", "m": "min", "h": "h"}[word[0]]


@lru_cache(maxsize=4096)
def role_of(heading: str) -> Role | None:
    """Tell what a heading announces. A worker's name, like any unknown heading, gives None."""
    words = plain(heading)
    core = plain(re.sub(r"[(\[].*?[)\]]", "", heading[:200])) or words
    if not words or len(words) > 60:
        return None
    # "Operator 3" and "OP07" are names.
    if re.search(r"\d", core) and not any(
        p.search(core) for p in (_PREDECESSORS, _SUCCESSORS, _TIME, _SEQUENCE)
    ):
        return None
    task = _TASK.search(core)
    for role, found in (
        (Role.PREDECESSORS, _PREDECESSORS.search(core)),
        (Role.SUCCESSORS, _SUCCESSORS.search(core)),
        (Role.EXTRA, _NOT_A_TIME.search(core)),
        (Role.STATION, _STATION.search(core)),
        (Role.TIME, _TIME.search(core) or is_bare_time(heading) or re.search(r"\bSAM\b", heading)),
        (Role.WORKER, _WORKER.fullmatch(core)),
        (Role.EXTRA, _EXTRA.search(core) or core in ("mc", "m c")),
        (Role.SEQUENCE, _SEQUENCE.search(core) or core in ("s no", "sl no", "sr no", "sl", "sr")),
        (Role.ID, _ID.search(core) or (task and _NUMBER.search(core))),
        (Role.NAME, _NAME.search(core)),
        (Role.TASK, task),
        (Role.NUMBER, all(_NUMBER.fullmatch(word) for word in core.split())),
    ):
        if found:
            return role
    return None


def is_bare_time(heading: str) -> bool:
    """Whether a heading means time but could as well be a worker, as "Sam", "Min" and "T" can."""
    return bool(_BARE_TIME.fullmatch(plain(re.sub(r"[(\[].*?[)\]]", "", heading[:200]))))


def is_summary(label: str) -> bool:
    """Whether a row's label marks a total or a figure about the whole line."""
    return bool(_SUMMARY.fullmatch(plain(label)))


def is_signature(label: str) -> bool:
    head = label.split(":")[0]
    return label.endswith(":") or "___" in label or bool(_SIGNATURE.fullmatch(plain(head)))
