"""The columns of the two tables, and the headers that they go by."""

import re
import unicodedata
from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from splitplan.model.hours import STRETCH

YES = ("yes", "y", "true", "1", "x", "si", "oui", "ja")
NO = ("no", "n", "false", "0", "non", "nein")


def plain(text: str) -> str:
    """Lower case letters and digits, without accents, for comparing words."""
    letters = unicodedata.normalize("NFKD", text.replace("#", "no").casefold())
    return "".join(letter for letter in letters if letter.isalnum())


class Kind(NamedTuple):
    """A table: its sheet's titles, its fields' headers, and the fields of which it needs one.

    Headers after a "/" are only taken if the table has none from before it.
    """

    titles: tuple[str, ...]
    headers: dict[str, str]
    needed: tuple[str, ...]
    example: str
    #: For some fields: a column with a weak header is only taken if a cell has this pattern. If
    #: none has, the warning gives this advice.
    shapes: Mapping[str, tuple[re.Pattern[str], str]] = MappingProxyType({})

    def field_of(self, header: str) -> tuple[str, int] | None:
        """The field that a header stands for, and its rank: 0 for a strong match."""
        # A remark in brackets, such as a unit, is no part of the name.
        words = (plain(header), plain(re.sub(r"[(\[].*", "", header)))
        for word in filter(None, words):
            for field, names in self.headers.items():
                for rank, tier in enumerate(names.split("/")):
                    if word in tier.split():
                        return field, rank
        return None


TASKS = Kind(
    titles=("tasks", "task", "activities", "task list", "task_table"),
    headers={
        "id": "id taskid activityid no nr num number taskno tasknumber activityno activitycode "
        "/ code key uid uniqueid ref",
        "outline": "wbs wbsid wbscode outline outlinenumber outlinecode edt psp",
        "level": "outlinelevel wbslevel indent indentlevel",
        "name": "task tasks taskname activity activityname tarea nombredetarea actividad tache "
        "nomdelatache aufgabe vorgang vorgangsname / name nombre nom title / description "
        "taskdescription activitydescription summary item",
        "duration": "duration durations dur durationdays durationindays durationweeks "
        "durationinweeks durationhours durationinhours originalduration duracion duree dauer "
        "duracao durata / days workingdays workdays weeks length estimate time",
        "predecessors": "predecessors predecessor preds pred immediatepredecessors "
        "immediatepredecessor predecessorids dependson dependencies dependency depends "
        "prerequisites blockedby predecesoras predecesores predecesseurs vorganger / after",
        "successors": "successors successor sucesoras successeurs nachfolger",
        "resources": "resources resource resourcenames resourcename resourcing recursos "
        "nombresdelosrecursos ressources ressourcen ressourcennamen / roles role assignedto "
        "assignee assignees people staff who / owner responsible team",
        "milestone": "milestone ismilestone hito jalon meilenstein",
        "work": "work workcontent effort persondays",
        "splitting": "splitting split splittingpolicy",
        "max_splits": "maxsplits maximumsplits",
        "min_chunk": "minchunk minimumchunk",
        "restart": "restart restarttime",
        "mode_group": "modegroup",
        "release": "release releasedate notbefore startnoearlierthan",
        "deadline": "deadline due duedate finishby finishnolaterthan fechalimite echeance stichtag",
        "complete": "complete completed percentcomplete percentcompleted pctcomplete percentdone "
        "percentagecomplete activitycomplete completado acheve abgeschlossen "
        "/ done progress completion fortschritt erledigt avance avancement progreso workcomplete",
        "remaining": "remainingduration remainingdays daysremaining daysleft remainingtime "
        "remainingweeks remaininghours duracionrestante dureerestante verbleibendedauer restdauer "
        "/ remaining left",
        "status": "status taskstatus activitystatus estado statut etat / state",
        "active": "active isactive activo activa actif aktiv",
        "started_by": "startedby",
        "actual_start": "actualstart actualstartdate startedon comienzoreal debutreel istanfang",
        "actual_finish": "actualfinish actualfinishdate actualend actualenddate finishedon "
        "completedon finreal finreelle istende",
        "fixed_start": "fixedstart fixedstartdate muststarton pinnedstart",
    },
    needed=("duration", "work"),
    example="ID, Task, Duration, Predecessors, Resources",
    shapes={
        "complete": (
            re.compile(r"^([\d.,]{1,12} ?%?|yes|no|x|true|false|\u2713|\u2714)$", re.IGNORECASE),
            "Give progress as in 50%.",
        ),
        "remaining": (re.compile(r"^[\d.,]+ ?[^\W\d]*\??$"), "Give what remains as in 3 days."),
    },
)

TEAM = Kind(
    titles=("team", "people", "staff", "resources"),
    headers={
        "person": "person people employee member teammember personname persona personne "
        "mitarbeiter / name fullname nombre nom who / resource resourcename",
        "role": "role roles rol rolle / skill position function job jobtitle group / skills",
        "count": "count headcount capacity quantity",
        "first": "awayfrom absentfrom absencefrom absencestart vacationfrom vacationstart "
        "holidayfrom holidaystart leavefrom leavestart offfrom awaystart firstdayaway "
        "/ from firstday away desde von du",
        "last": "awayto awayuntil absentto absentuntil absenceto absenceend vacationto vacationend "
        "holidayto holidayend leaveto leaveend offto awayend lastdayaway "
        "/ to until lastday hasta bis au",
        "days_off": "daysoff dayoff weeklydaysoff weeklydayoff offdays freedays "
        "nonworkingdays / off",
        "hours": "workinghours workhours ownhours arbeitszeit horario horaires / hours shift",
        "fte": "fte fulltimeequivalent etp vza / parttime availability teilzeit",
        "hours_per_day": "hoursperday hoursaday hoursday hrsperday hrsday dailyhours "
        "stundenprotag horaspordia heuresparjour",
        "hours_per_week": "hoursperweek hoursaweek hoursweek hrsperweek hrsweek weeklyhours "
        "wochenstunden horasporsemana heuresparsemaine",
        "max_units": "maxunits maximumunits maxeinh capacidadmaxima capacitemax",
    },
    needed=("person", "role"),
    example="Person, Role, Away from, Away to, Days off",
    shapes={
        "hours": (STRETCH, 'For a number of hours, write "Hours per day" or "Hours per week".'),
        "fte": (re.compile(r"^[\d.,]+ ?%?$|%"), "Give part time as in 50% or 0.5."),
    },
)
