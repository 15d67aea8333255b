"""What headings announce. They only add weight to what a column's content shows.

The lists cover English, Portuguese, Spanish, French and German, and the commonest words of others.
"""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache

from exactline.problems.units import SPELLINGS, unit_of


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


def plain(text: str) -> str:
    """Reduce a heading to lower-case words without accents."""
    text = (
        re.sub(r"(?<=[a-z])(?=[A-Z][a-zD])", " ", text[:200])
        .replace("#", " no ")
        .replace("%", " percent ")
    )
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join(re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f]", "", letters)))


def _words(pattern: str, unspaced: str = "") -> re.Pattern[str]:
    """Match any of the words. Those of scripts without spaces match anywhere."""
    whole, parts = (
        re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", words)).split()
        for words in (pattern, unspaced)
    )
    return re.compile("|".join([rf"\b(?:{'|'.join(whole)})\b", *parts]))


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
    r" smv effort aufwand workload work.content suresi sure czas tijd duur durata waktu durasi"
    r" время длительность трудоемкость thoi.gian الوقت الزمن",
    "时间 工时 時間 工時 工数 시간",
)
_UNIT = "|".join(SPELLINGS[unit] for unit in ("ms", "s", "min", "h")).replace("hrs?", "hrs")
_GLUED_TIME = re.compile(
    rf"\w*(?:time|duration|zeit|dauer)(?:{_UNIT})|(?:std |standard )?(?:secs?|seconds|minutes) (?:per )?\w+"
    r"|(?:std|standard|sam) (?:mins?|minutes|secs?|seconds)"
)
_BARE_TIME = re.compile(rf"sam|t|ti|{_UNIT}")
_WORKER = re.compile(
    r"(?:(?:current|assigned) )?(?:workers?|operators?|employees?|person|trabalhador(?:es|a)?"
    r"|operador(?:es|a)?|operarios?|funcionarios?|colaborador(?:es)?|trabajador(?:es|a)?|empleados?"
    r"|operateurs?|travailleurs?|ouvriers?|employes?|mitarbeiter(?:in)?|arbeiter|werker)"
    r"(?: (?:name|id|atual|actual|actuel))?"
)
STATION = _words(r"\w*stations? estac(?:ao|oes|ion|iones) postos? puestos? postes? arbeitsplatz ws")
NOT_A_TIME = _words(r"total cumul\w+ acumul\w+ takt\w* idle start end finish")
_EXTRA = _words(
    r"machines? maquinas? maschinen? equip\w+ tools? ferramentas? herramientas? outils?"
    r" werkzeuge? notes? notas? comments? coment\w+ commentaires? remarks? remarques? observ\w+ obs"
    r" bemerkung\w* kommentare? costs? custos? costos? costes? couts? kosten price qty quantit\w+"
    r" quantidade cantidad menge anzahl target output capacity manpower efficiency rating allowance"
    r" frequency freq weight priority section zone side area department category type status skill"
    r" level grade attachments? parts? materials? date average mean median media promedio moyenne"
    r" unit units unidade unidad unite einheit pcs hr required percent rank risk"
    r" variance varianz varianza variancia deviation stdev stddev sigma demand demanda demande bedarf"
    r" nachfrage ergonom\w* strain esforco esfuerzo penibilite \w*belastung summe gesamt",
    "合计 合計 总计 平均 备注 備考 成本",
)
_SUMMARY = re.compile(
    r"(?:(?:sub|grand) ?)?(?:totale?s?|totais|sum|soma|suma|somme|summe|gesamt\w*|zwischensumme)"
    r"(?: (?:de|do|da|del|des|of|general|geral|time|work|content|tasks?|sam|smv|tempo|tiempo|temps"
    rf"|{_UNIT}))*|(?:tempo|tiempo|temps) total|average|mean|media|promedio|moyenne|mittelwert"
    r"|合计|合計|总计|小计|小計|toplam|итого|всего|razem|totaal"
    r"|(?:takt|cycle|pitch) time|taktzeit|tempo de ciclo|tiempo de ciclo|(?:line )?efficiency"
)
PERSON = _words(
    r"workers?\d* operators?\d* employees? persons? people staff member trainee associate technician"
    r" assembler robots? cobots? agent resource team crew shift emp opr? oper w wk wkr ma"
    r" trabalhador\w* operador\w* operari[oa]s? funcionari[oa]s? colaborador\w* trabajador\w*"
    r" emplead[oa]s? pessoa persona operat(?:eur|rice)s? travailleu\w+ ouvrier\w* employee?s?"
    r" mitarbeiter\w* arbeiter\w* werker\w* operaio operatore lavoratore pracownik medewerker"
    r" isci cal.san pekerja karyawan cong.nhan работник рабочий сотрудник оператор عامل",
    "工人 员工 員工 作業者 作业员 操作员 작업자",
)
OBSERVATION = _words(
    r"obs\w* readings? trials? cycles? runs? laps? samples? measure\w* takes? tests? attempts? rep"
    r" messung\w* ciclos? medi[cd]\w+ tomas? lecturas? leituras? mesures? releves? essais? замер",
    "次 回目",
)
PRODUCT = _words(
    r"model\w* variant\w* produ[ckt]+\w* prod version\w* style sku size modele produit typ tipo"
    r" urun модель",
    "型号 产品 機種 製品",
)
RATING = _words(
    r"skills? competen\w+ kompetenz\w* ratings? efficien\w+ eficien\w+ proficien\w+ performance"
    r" levels? grades? niveau nivel qualifi\w+ polyvalence polivalencia habilidad\w* leistungsgrad"
    r" pace percent eff effy perf oee productivity scores? verim\w* rendement rendimiento desempe\w+",
    "技能 效率 熟练",
)
SKILLS = _words(
    r"skills? skillmatrix competen\w+ kompetenz\w* qualifi\w+ polyvalence polivalencia habilidad\w*",
    "技能",
)
DESCRIPTION = _words(r"descri\w+ beschreibung bezeichnung designation libelle details", "描述 说明")
MACHINE = _words(
    r"machines? maquinas? maschine\w* mc m.c macchina makine maszyna mesin станок", "机器 设备 設備"
)
TOOL = _words(r"equip\w+ tools? ferramentas? herramientas? outils? werkzeuge? betriebsmittel")
STRAIN = _words(r"strain ergo ergonom\w* esforco esfuerzo penibilite \w*belastung")
SPREAD = _words(
    r"spread st\w*.?dev\w* desvio.padrao desviacion\w* ecart.type standardabweichung streuung",
    "标准差 標準偏差",
)
BARE_SPREAD = re.compile(r"sd|s d|std|sigma|\u03c3|(?:time|duration) (?:sd|std|sigma)")
"""Short headings for a standard deviation. Among workers' names, they may be names too."""
VARIANCE = _words(r"variances? varianz varianza variancia", "方差")
ALLOWANCE = _words(r"allowances? pfd suplementos? tolerancias? verteilzeit\w* majoration", "宽放")
STANDARD_MINUTES = _words(r"sam smv")
_SETUP = r"set.?ups? change.?overs? \w*rust(?:en|zeit)"
NO_STAGE = _words(
    r"due deadline release priority weight qty quantit\w+ menge costs? price profit demand total sum"
    f" date delivery penalty size {_SETUP}"
)
STAGE = _words(r"machines? stages? maquinas? maschinen?")
JOB = _words(
    r"jobs? j orders? auftrag\w* lots? batch product item parts? pedido orden ordem commande lote"
)
ORDER = _words(
    r"pre[cd]e\w+ preds? succ?ess?\w+ depend\w+ arcs? edges? order sequence reihenfolge vorrang\w*"
)
OTHER_RELATION = _words(
    r"\w*compatib\w+ conflict\w* together apart separate\w* same not exclu\w+ zoning zone parent"
    r" group similar alternative\w* parallel setup distance"
)
EARLIER = _words(
    r"from before first source src tail de desde antes avant von vorher i origin\w* origem origen"
)
LATER = _words(
    r"to after then second target dst head para a hasta depois despues vers apres nach nachher j"
    r" destin\w+"
)
SEQUENCE = _words(r"seq\w* secuencia sequenz reihenfolge")
LINE = _words(r"lines? linhas? lineas? lignes? linien? cell hat линия", "产线 生产线 ライン")
SIDE = _words(r"sides? lados? seite cote direction")
CONSTRAINT = _words(
    r"\w*compatib\w+ conflict\w* together apart zoning zones? zonas? restri\w+ fixed"
)
HEAD_COUNT = _words(
    r"manpower mp headcount heads? crew people persons workers operators staff\w* manning"
    r" operadores operarios trabajadores trabalhadores pessoas personas operateurs effectifs?"
    r" personen werker mitarbeiter\w* (?:worker|operator).(?:count|needed|required)",
    "人数 人员",
)
REPEATS = _words(
    r"freq\w* frecuencia haufigkeit repeats? repetitions? qty quantit\w+ cantidad menge shares?"
)
BATCH = _words(
    r"batch\w* lots? lotes? losgro\w+ bundles? cavit\w+ dozens? (?:per|por|pro|for)\s+\d\d+"
    r" (?:units|pieces|pcs|parts).per.(?:cycle|run|shot)"
)
RATE = _words(
    r"throughput output capacit\w+$ capacidad\w*$ production$ produc(?:ao|cion)$ cadence speed$ [up]ph"
    r" (?:units|pieces|pcs|parts|unidades|pecas|piezas|stuck|stk|target)(?:.(?:per|por|pro|par|a|an))?"
    r".(?:h|hr|hour|hora|heure|stunde|min|minute|shift|turno|schicht|day|dia|jour|tag)",
    "产量 产能",
)
"""Words for a count of units in some time. The larger such a number, the faster the work."""
SIDE_TIME = _words(f"{_SETUP} walk(?:ing)? wait(?:ing)? queue available lead.time")
"""Words for a time that is not that of the work itself."""
FIGURE = re.compile(r"count|pieces|repeats|batch|lot|shift|standard|std|sec|seconds")
"""Whole headings that are written as a name is, and that nobody is called."""
BADGE = _words(
    r"badge\w* matricul\w+ cracha personalnummer"
    r" (?:emp\w*|staff|personnel|worker|operator).(?:id|no|number|code)"
)
STANDARD = _words(r"standard\w* std sam smv normal basic padrao estandar")
SHARE = re.compile(r"(?:shares?|mix|demand|volume|qty|quantity|weight|ratio|percent)(?: \w+)?")
CATEGORY = _words(r"categor\w+ kategorie class\w* clasific\w+ klasse va nva value.add\w* work.type")
KIND_OF_WORK = re.compile(
    r"[a-z]{0,2}n?va[a-z]?|va?n|.*\b(?:value add\w*|waste|necessary|muda|agrega\w*|desperdicio"
    r"|wertschopf\w+|verschwendung|valeur ajoutee|gaspillage)\b.*"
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


_RATE = re.compile(
    r"\s*[(\[]?\b(?:\w+\s*(?:/|\s(?:per|por|pro)\s)\s*(h|hrs?|hour|hora|stunde|min|minute)|[up]ph)\b[)\]]?$",
    re.I,
)


def split_rate(heading: str) -> tuple[str, str | None]:
    """Split "Ana (pcs/h)" into "Ana" and "h"."""
    found = _RATE.search(heading[:200].replace("\uff08", "(").replace("\uff09", ")"))
    if not found or mentions(_TIME, heading):
        return heading, None
    return heading[: found.start()], "min" if (found[1] or "").lower().startswith("m") else "h"


def split_unit(heading: str) -> tuple[str, str | None]:
    """Split "Ana (min)" into "Ana" and "min"."""
    found = _TRAILING_UNIT.search(heading) if len(heading) < 200 else None
    # Without brackets it could be a surname.
    if not found or found.start() == 0 or (found[2] and role_of(heading) is not Role.TIME):
        return heading, None
    return heading[: found.start()], unit_of(found[1] or found[2])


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
        (Role.EXTRA, NOT_A_TIME.search(core)),
        (Role.STATION, STATION.search(core)),
        (
            Role.TIME,
            _TIME.search(core)
            or _GLUED_TIME.fullmatch(core)
            or is_bare_time(heading)
            or re.search(r"\bSAM\b", heading),
        ),
        (Role.WORKER, _WORKER.fullmatch(core)),
        (Role.EXTRA, _EXTRA.search(core) or core in ("mc", "m c")),
        (Role.SEQUENCE, _SEQUENCE.search(core) or core in ("s no", "sl no", "sr no", "sl", "sr")),
        (Role.ID, _ID.search(core) or (task and _NUMBER.search(core) and core.count(" ") < 3)),
        (Role.NAME, _NAME.search(core)),
        (Role.TASK, task),
        (Role.NUMBER, all(_NUMBER.fullmatch(word) for word in core.split())),
    ):
        if found:
            return role
    return None


def names_station(heading: str) -> bool:
    """Whether a heading is over today's stations, and not over a figure such as "Station time"."""
    words = plain(heading)
    is_figure = _TIME.search(words) or re.search(r"\d|load|type|idle|effic", words)
    return role_of(heading) is Role.STATION and not is_figure


def unit_within(heading: str) -> str | None:
    """Find the unit in a heading of times such as "timeSec", "minutes" or "sec per piece"."""
    found = plain(heading).split()
    # In front of another word, "min" is a minimum.
    found = found[1:] if found[:1] == ["min"] and found[1:2] not in ([], ["per"]) else found
    found = [re.sub(r"^\w*?(?:time|duration|zeit|dauer)", "", word) for word in found]
    is_unit = [word for word in found if unit_of(word) in ("ms", "s", "min", "h")]
    return unit_of(is_unit[0]) if is_unit else None


def is_bare_time(heading: str) -> bool:
    """Whether a heading means time but could as well be a worker, as "Sam", "Min" and "T" can."""
    return bool(_BARE_TIME.fullmatch(plain(re.sub(r"[(\[].*?[)\]]", "", heading[:200]))))


def is_summary(label: str) -> bool:
    """Whether a row's label marks a total or a figure about the whole line."""
    return bool(_SUMMARY.fullmatch(plain(label)))


def is_signature(label: str) -> bool:
    head = label.split(":")[0]
    return label.endswith(":") or "___" in label or bool(_SIGNATURE.fullmatch(plain(head)))


def mentions(words: re.Pattern[str], *texts: str) -> bool:
    """Whether any of the words stands in the texts. "Obs1" mentions "obs"."""
    return any(words.search(re.sub(r"(\d+)", r" \1 ", plain(text))) for text in texts)


def mentions_time(*texts: str) -> bool:
    """Whether any of the texts has a word for time, or ends in a unit of time."""
    return mentions(_TIME, *texts) or any(split_unit(text)[1] for text in texts)


def mentions_task(text: str) -> bool:
    return mentions(_TASK, text)


def series_stem(heading: str) -> str | None:
    """Give "obs" for "Obs 2" or "Obs B", and "" for "2". Without a number or letter, give None."""
    words = re.sub(r"(\d+)", r" \1 ", plain(split_unit(heading)[0])).split()
    if any(map(str.isdigit, words)):
        return " ".join(word for word in words if not word.isdigit())
    has_letter = bool(words) and len(words[-1]) == 1 and words[-1].isascii()
    return " ".join(words[:-1]) if has_letter else None


def could_be_name(heading: str) -> bool:
    """Whether a heading is written as names are: "Ana de Souza" and "王芳", but not "Setup cost"."""
    words = re.sub(r"[(\[].*?[)\]]", "", heading[:200]).split()
    long_words = [word for word in words if len(word) > 3]
    return 0 < len(words) < 7 and not any(word[0].islower() for word in long_words)


def are_initialled_names(headings: list[str]) -> bool:
    """Whether headings such as "Ana B." and "Ana K" are namesakes rather than a series."""
    marks = sorted({plain(heading)[-1:] for heading in headings})
    return (
        all(map(str.isalpha, marks)) and marks[0] != "a" and marks != ["x", "y", "z"][: len(marks)]
    )


def has_other_unit(heading: str) -> bool:
    """Whether a heading gives a currency, a weight, a length or a count."""
    bracketed = re.search(r"[(\[](?:kg|g|mm|cm|m|kwh?|eur|usd|pcs|pts|n)[)\]]", heading.lower())
    return bool(bracketed) or any(unicodedata.category(c) == "Sc" for c in heading)


def counts_something(heading: str) -> bool:
    """Whether a heading announces a count, as "No. of predecessors" does."""
    return bool(re.search(r"\b(?:(?:no|number) of|num|count|anzahl)\b", plain(heading)))
