"""Words as tables have them, in English, Spanish, Portuguese, Italian, French and German."""

import re
import unicodedata
from functools import lru_cache

YES = ("yes", "y", "true", "1", "x", "si", "sim", "oui", "ja")
NO = ("no", "n", "false", "0", "nao", "non", "nein")
#: What joins the items of a list, besides commas.
AND = re.compile(r"\s(?:and|und|et|y|e|with|mit|avec|con|com)\s|\s?[&/+]\s?", re.IGNORECASE)

_UNITS = {
    word: unit
    for unit, words in {
        "day": "d dy dys day days wd workday workdays workingday workingdays businessday "
        "businessdays dia dias diasuteis diashabiles j jr jrs jour jours t tag tage g gg giorno "
        "giorni dag dagen",
        "week": "w sm wk wks week weeks sem sems semana semanas semaine semaines woche wochen "
        "sett settimana settimane",
        "hour": "h hr hrs hour hours hora horas heure heures std stunde stunden ora ore",
        "minute": "min mins minute minutes minuto minutos minuti minuten",
        "second": "sec secs second seconds",
        "month": "ms mo mon mons month months mes meses mois monat monate mese mesi",
    }.items()
    for word in words.split()
}
_STATES = {
    word: state
    for state, words in {
        "done": "done complete completed finished closed resolved delivered erledigt fertig "
        "abgeschlossen termine terminee acheve achevee completada completado terminada terminado "
        "finalizada hecho concluida concluido completata completato",
        "started": "started inprogress inprocess ongoing underway doing wip begun inarbeit "
        "begonnen inbearbeitung encours encurso enprogreso iniciada emandamento incorso",
        "inactive": "inactive cancelled canceled dropped obsolete wontdo wontfix removed skipped "
        "inaktiv abgebrochen storniert annule annulee inactif cancelada cancelado inactiva",
        "planned": "notstarted notyetstarted planned todo open new backlog pending scheduled "
        "futuretask upcoming offen geplant nichtbegonnen afaire noncommence pendiente noiniciada "
        "pendente naoiniciada noniniziata",
        # These say how it is going, and not whether it has begun.
        "": "active late onschedule ontrack atrisk delayed overdue behind ahead",
        "held": "blocked onhold waiting paused",
    }.items()
    for word in words.split()
}
_ELAPSED = re.compile(
    r"(?:e|f(?=tag|std|wo)|elapsed|calendar|cal|kalender|c(?=d$))(.+)|(.+?)(?:corridos|naturales)"
)


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Lower case letters and digits, without accents, for comparing words."""
    letters = unicodedata.normalize("NFKD", text.replace("#", "no").casefold())
    return "".join(letter for letter in letters if letter.isalnum())


def words_of(text: str) -> list[str]:
    """Each as `plain` spells it. "TaskName", "task_name" and "Task name" have the same two."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).replace("#", " no ")
    return [plain(word) for word in re.findall(r"[^\W\d_]+|\d+", spaced)]


def unit_of(word: str) -> str | None:
    """ "day", "week", "hour", "month" and so on, if a word is a unit of time."""
    return _UNITS.get(plain(word))


def elapsed_unit_of(word: str) -> str | None:
    """The same for time that also runs at night and on days off, such as "edays"."""
    match = _ELAPSED.fullmatch(plain(word))
    return _UNITS.get(match[1] or match[2]) if match and plain(word) != "et" else None


def state_in(text: str) -> str | None:
    """What a status says of a task's progress. None if the word is not known."""
    return _STATES.get(plain(text))
