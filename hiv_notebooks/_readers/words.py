"""The words that tables use, in the commonest languages, in lower case and without accents."""

import re
import unicodedata


def fold(text: str) -> str:
    """Reduce text to plain lower-case words: ``'Año_Diagnóstico'`` to ``'ano diagnostico'``."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|date\b)", " ", text)
    letters = unicodedata.normalize("NFD", text.casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+|[%#]", bare))


def _set(words: str) -> frozenset[str]:
    return frozenset(fold(words).split())


def says(text: str, words: frozenset[str]) -> bool:
    """Tell whether the text holds any of the words."""
    return not words.isdisjoint(fold(text).split())


# Headings of yearly counts
YEAR = _set("year years yr año anio année an jahr anno jaar rok år yıl tahun taon год рік 年 年份")
CASES = _set("""cases case diagnoses diagnosed infections notifications casos cas fälle faelle
    fallzahl casi gevallen kasus kaso diagnósticos diagnostics neudiagnosen neuinfektionen przypadki
    случаи случаев випадки 病例 病例数""")
COUNT = _set("count counts number n value nombre número anzahl jumlah число")
FILLER = _set("new hiv reported annual yearly of no nouveaux nuevos novos neue de vih новые")
NOT_CASES = _set("""deaths death died mortality population pop rate rates percent percentage % per
    ratio prevalence tests tested lower upper décès muertes defunciones óbitos todesfälle tote
    población população bevölkerung einwohner tasa taux taxa смерти умерло население""")
# A column headed by these alone describes its rows, even if it holds numbers.
LABEL = _set("""age sex gender group month quarter week district region route id code edad idade
    alter sexo sexe geschlecht mes mois monat trimestre quartal""")
PIVOT = _set("labels étiquettes etiquetas rótulos spaltenbeschriftungen")
CUMULATIVE = _set("cumulative cum cumul cumulé cumulés acumulado acumulados kumulativ kumuliert")
THOUSANDS = _set("thousands 000 000s 1000s millions milliers miles tausend")
PLACE = _set("""country entity location region province state district area sex gender group route
    indicator país pays land región sexo sexe geschlecht grupo groupe gruppe страна регион""")
INDEX = _set("unnamed index id no nr # row obs patient subject")
LEFTOVER = _set("other others unknown unspecified autres otros outros andere")

# Headings of survival times
UNITS = {
    "hours": _set("hours heures horas stunden"),
    "days": _set("days day jours días tage giorni dagen дни дней"),
    "weeks": _set("weeks week semaines semanas wochen"),
    "months": _set("months month mois meses monate mesi maanden месяцы месяцев"),
    "years": _set("years yrs années ans años jahre anni jaren лет"),
}
TIME = _set("""time times t duration survival futime survtime stime followup follow durée temps
    survie suivi tiempo tempo duración duração supervivencia seguimiento zeit dauer überlebenszeit
    durata tijd czas waktu время 时间""").union(*UNITS.values())
NOT_TIME = _set("age edad idade alter возраст birth born dob naissance nacimiento geburt")
START = _set("""start entry begin diagnosis diagnosed diag dx enrolled enrolment enrollment onset
    from début inicio ingreso beginn diagnostic diagnóstico diagnose начало""")
END = _set("end exit stop last death died to fin fim ende décès muerte конец")
EVENT = _set("""e event events status fustat outcome die died dead death deceased delta observed
    événement statut état décès décédé evento estado muerte fallecido óbito morte ereignis tod
    verstorben gestorben stato zgon событие статус исход смерть 事件 状态""")
OPPOSITE = _set("""censored alive survived living censuré censurado censurato zensiert vivant vivo
    lebend цензурировано""")
# Data sets use these for 1 = censored and for 1 = died about equally often.
EITHER_WAY = _set("cens censor censoring censure censura zensur uncensored")
NEGATION = _set("not non free without sans sin sem ohne survival")

# Cells
YES = _set("1 true yes y t oui sí sim ja да vrai wahr verdadero verdadeiro")
NO = _set("0 false no n f non não nein nee нет faux falsch falso")
DIED = _set("""died dead death deceased event d décédé décédée décès mort muerto muerta fallecido
    fallecida morto óbito tot verstorben gestorben умер умерла""")
ALIVE = _set("""alive living survived censored a vivant vivante vivo viva lebend lebt censuré
    censurado zensiert жив жива""") | {"lost", "lost to follow up", "ltfu"}
MISSING = frozenset(
    ["", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nat", "null", "missing", "unknown", "no data"]
    + ["nd", "n.d.", ".", "..", "...", "…", ":", "?", "#null!", "not known", "not available"]
)
SPREAD = _set("min max minimum maximum sd std stdev se variance count n")
_MONTH_NAMES = """january janv ene jän, february févr fev, march mars mär mrz, april avr abr,
    may mai, june juin, july juil, august août ago, september set, october okt out, november,
    december dic dez"""
MONTHS = {
    spelling: number
    for number, names in enumerate(map(str.split, map(fold, _MONTH_NAMES.split(","))), 1)
    for spelling in (names[0][:3], names[0][:4], *names)
}
TOTAL = re.compile(
    r"((grand|sub) ?)?(totals?|totale|totaal|totaux|sum|summe|suma|gesamt|insgesamt|mean|average"
    r"|median|moyenne|promedio|mittelwert|overall|all|both|national|world|global|всего|итого|合计)"
    r"( (all|years|ages|sexes|cases|general|to|\d+))*"
)
NOTE = re.compile(
    r"(?!#N/A|#\S+[!?]$)"  # a spreadsheet's error is no footnote
    r"([*†‡§#©¹²³`]|(sources?|notes?|fuente|fonte|quelle|nota|источник)\b|[^\d:]{2,}:)",
    re.IGNORECASE,
)
