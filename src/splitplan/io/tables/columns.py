"""The kinds of table, their columns, and the headers that those go by."""

import re

from splitplan.model.hours import STRETCH

from .headers import Field, Kind

_DIGIT = re.compile(r"\d")
_LENGTH = re.compile(r"^[\d.,]+ ?[^\W\d]*\??$")
_LINK_TYPE = Field(
    "Link type",
    "linktype dependencytype predecessortype relationshiptype predtype relationtype "
    "precedencetype / relationship relation type tipo",
    "",
    re.compile(r"^(pr_)?(fs|ss|ff|sf)\b|^(finish|start|end)\W*(to\W*)?(start|finish|end)", re.I),
)
LINK_FIELDS = ("predecessors", "successors")
#: PERT's three.
ESTIMATES = ("optimistic", "likely", "pessimistic")
_LAG = Field("Lag", "lag lags leadlag laglead laghrcnt desfase", "loose length")

TASKS = Kind(
    "task list",
    ("tasks", "task", "activities", "tasklist", "tasktable", "tasktable1", "tablatareas"),
    {
        "id": Field(
            "ID",
            "id taskid activityid no nr num number taskno tasknumber activityno activitycode "
            "/ code key uid uniqueid ref / codigo codice numero issuekey issueid identificador",
            "loose",
        ),
        "outline": Field(
            "WBS",
            "wbs wbsid wbscode outline outlinenumber outlinecode edt psp eap numerodeesquema",
            "loose",
        ),
        "level": Field(
            "Outline level",
            "outlinelevel wbslevel indent indentlevel niveldeesquema niveldaestruturadetopicos "
            "livellostruttura gliederungsebene niveauhierarchique",
        ),
        "parent": Field("Parent", "parent parenttask parentid parenttaskid"),
        "name": Field(
            "Task",
            "task tasks taskname activity activityname tarea nombredetarea actividad tache "
            "nomdelatache aufgabe vorgang vorgangsname tarefa atividade actividade attivita "
            "/ name nombre nom "
            "title nome / description taskdescription activitydescription summary item "
            "/ activities tareas actividades tarefas atividades taches activite descripcion "
            "descricao descrizione beschreibung bezeichnung titulo job workitem workpackage desc "
            "designation designacao libelle "
            "/ level1 nivel1 niveau1 livello1 ebene1",
            "loose",
        ),
        "subtask": Field("Subtask", "subtask subtasks subactivity subtarea subtarefa"),
        "duration": Field(
            "Duration",
            "duration durations dur durationdays durationindays durationweeks durationinweeks "
            "durationhours durationinhours originalduration duracion duree dauer duracao durata "
            "targetdrtnhrcnt / days workingdays workdays weeks length estimate time "
            "/ months dias semanas giorni settimane jours semaines tage wochen tiempo tempo temps "
            "expected te atcompletionduration",
            "loose slips length",
        ),
        "unit": Field(
            "Unit",
            "durationunit durationunits timeunit / unit units unidad unidade",
            "",
            re.compile(r"^(days?|weeks?|hours?|hrs?|months?|minutes?|d|h|d[ií]as|horas)$", re.I),
        ),
        "optimistic": Field(
            "Optimistic",
            "optimistic optimista otimista ottimistica ottimistico optimiste optimistisch bestcase "
            "/ opt min minimum minduration best low a o to",
            "loose slips length",
            _LENGTH,
        ),
        "likely": Field(
            "Most likely",
            "mostlikely likely mostprobable masprobable probable maisprovavel provavel "
            "piuprobabile probabile plusprobable wahrscheinlich realistic / ml m tm",
            "loose slips length",
            _LENGTH,
        ),
        "pessimistic": Field(
            "Pessimistic",
            "pessimistic pesimista pessimista pessimistica pessimistico pessimiste pessimistisch "
            "worstcase / pess max maximum maxduration worst high b p tp",
            "loose slips length",
            _LENGTH,
        ),
        "work": Field(
            "Work",
            "work workcontent effort persondays / mandays manhours personhours esfuerzo esforco "
            "trabajo trabalho lavoro travail arbeit aufwand / hours hrs horas ore heures stunden",
            "loose length",
            _LENGTH,
        ),
        "start": Field(
            "Start",
            "start startdate begin begindate inicio comienzo inizio debut anfang beginn "
            "/ starts starting from",
            "loose length",
            _DIGIT,
        ),
        "end": Field(
            "End",
            "end enddate finish finishdate fin fim termino fine ende / ends ending until conclusao",
            "loose length",
            _DIGIT,
        ),
        "predecessors": Field(
            "Predecessors",
            "predecessors predecessor preds pred immediatepredecessors immediatepredecessor "
            "predecessorids dependson dependencies dependency depends prerequisites blockedby "
            "predecesoras predecesores predecesseurs vorganger prerequisite preceding precededby "
            "precedence precedences precedent precedents predecesora predecesor precedencia "
            "precedencias precedentes precedente predecessoras predecessora predecessores "
            "predecessori predecessore precedenze predecesseur dependencias dependencia dependede "
            "dipendenze dependances abhangigkeiten antecedents antecedentes antecessoras "
            "antecesoras antecesores anteriorites "
            "dependance / after / deps follows "
            "dependenton previous prior "
            "folgt prereq prereqs predlist anterieures",
            "loose slips list",
        ),
        "successors": Field(
            "Successors",
            "successors successor sucesoras successeurs nachfolger sucesores sucessoras sucessores "
            "successori succeeding / followedby followers precedes succlist",
            "loose slips list",
        ),
        "details": Field("Predecessor details", "predecessordetails"),
        "link_type": _LINK_TYPE,
        "lag": _LAG,
        "tail": Field("Start node", "startnode fromnode tailnode tailevent startevent inode"),
        "head": Field("End node", "endnode tonode headnode headevent endevent jnode"),
        "resources": Field(
            "Resources",
            "resources resource resourcenames resourcename resourcing recursos recurso risorse "
            "risorsa nombresdelosrecursos ressources ressourcen ressourcennamen / roles role "
            "assignedto assignee assignees people staff who / owner responsible team "
            "/ assigned owners person responsable responsables responsavel responsaveis "
            "responsabile verantwortlich asignadoa atribuidoa assegnatoa teammember teammembers "
            "personresponsible responsibleperson resourceinitials crew trade zustandig "
            "bearbeiter encargado crewtype workertype",
            "loose slips list",
        ),
        "crew": Field(
            "Crew size",
            "crewsize teamsize headcount manpower numberofworkers noofworkers numberofpeople "
            "noofpeople numberofresources noofresources resourcecount resourceunits "
            "resourcequantity resourceqty / workers men labor labour trabajadores trabalhadores",
            "loose",
            re.compile(r"^[1-9]\d?(\.0)?$"),
        ),
        "share": Field(
            "Allocation", "/ allocation percentallocation assignmentunits", "", re.compile("%$")
        ),
        "scheduling": Field("Task mode", "taskmode", "", re.compile("manual", re.I)),
        "assignments": Field("Assignments", "/ assignments", "", re.compile(r"^\d+:\d")),
        "milestone": Field("Milestone", "milestone ismilestone hito jalon meilenstein marco"),
        "splitting": Field("Splitting", "splitting split splittingpolicy"),
        "max_splits": Field("Max splits", "maxsplits maximumsplits"),
        "min_chunk": Field("Min chunk", "minchunk minimumchunk"),
        "restart": Field("Restart", "restart restarttime"),
        "mode_group": Field("Mode group", "modegroup"),
        "release": Field("Release", "release releasedate notbefore startnoearlierthan startafter"),
        "deadline": Field(
            "Deadline",
            "deadline due duedate finishby finishnolaterthan fechalimite echeance stichtag "
            "datalimite scadenza endby",
        ),
        "constraint": Field(
            "Constraint type",
            "constrainttype primaryconstraint tipoderestriccion tipoderestricao tipodivincolo "
            "einschrankungsart typedecontrainte / constraint",
            "",
            re.compile(r"start|finish|possible|^(asap|alap|[sf]n[el]t|m[sf]o)$", re.I),
        ),
        "constraint_date": Field(
            "Constraint date",
            "constraintdate primaryconstraintdate fechaderestriccion datadarestricao datavincolo "
            "einschrankungstermin datedelacontrainte",
        ),
        "complete": Field(
            "% Complete",
            "complete completed percentcomplete percentcompleted pctcomplete percentdone "
            "percentagecomplete activitycomplete completado acheve abgeschlossen concluida "
            "concluido completamento completionpct completionpercent completionpercentage "
            "progresspct progresspercent pctdone / done progress completion fortschritt erledigt "
            "avance avancement progreso workcomplete progresso avanzamento",
            "",
            re.compile(r"^([\d.,]{1,12} ?%?|yes|no|x|true|false|\u2713|\u2714)$", re.I),
            "Give progress as in 50%.",
        ),
        "remaining": Field(
            "Remaining",
            "remainingduration remainingdays daysremaining daysleft remainingtime remainingweeks "
            "remaininghours duracionrestante dureerestante verbleibendedauer restdauer "
            "remainingestimate duracaorestante duratarimanente / remaining left",
            "",
            _LENGTH,
            "Give what remains as in 3 days.",
        ),
        "status": Field("Status", "status taskstatus activitystatus estado statut etat / state"),
        "active": Field("Active", "active isactive activo activa actif aktiv ativo ativa attiva"),
        "started_by": Field("Started by", "startedby"),
        "actual_start": Field(
            "Actual start", "actualstart actualstartdate startedon comienzoreal debutreel istanfang"
        ),
        "actual_finish": Field(
            "Actual finish",
            "actualfinish actualfinishdate actualend actualenddate finishedon completedon finreal "
            "finreelle istende completedat completeddate datecompleted",
        ),
        "fixed_start": Field("Fixed start", "fixedstart fixedstartdate muststarton pinnedstart"),
    },
    (["duration"], ["work"], ["likely"], ["start", "end"], ["start", "deadline"]),
    "ID, Task, Duration, Predecessors, Resources",
)

_LEAVE = "away absent absence vacation holiday leave off timeoff pto ferias ferie urlaub vacaciones"


def _of_leave(*ends: str) -> str:
    return " ".join(word + end for word in _LEAVE.split() for end in ends)


TEAM = Kind(
    "team list",
    ("team", "people", "staff", "resources", "resourcetable", "resourcetable1", "resourcesheet"),
    {
        "id": Field("Resource ID", "id resourceid"),
        "person": Field(
            "Person",
            "person people employee member teammember personname persona personne mitarbeiter "
            "employeename / name fullname nombre nom who nome / resource resourcename "
            "/ staff staffmember user username worker empleado "
            "funcionario colaborador dipendente employe "
            "recurso risorsa ressource ressourcenname",
            "loose",
        ),
        "first_name": Field("First name", "firstname givenname vorname prenom"),
        "last_name": Field("Last name", "lastname surname familyname nachname"),
        "role": Field(
            "Role",
            "role roles rol rolle / skill position function job jobtitle group / skills "
            "/ trade funcao cargo ruolo puesto fonction crew crewtype workertype",
        ),
        "type": Field(
            "Resource type",
            "/ type resourcetype tipo art",
            "",
            re.compile(r"^(materi[ae]l|cost|custo|kosten|co[uû]t)", re.I),
        ),
        "tasks": Field("Assigned tasks", "assignedtasks tasksassigned", "list"),
        "count": Field(
            "Count", "count headcount capacity quantity / qty cantidad quantidade quantita anzahl"
        ),
        "first": Field(
            "Away from",
            f"{_of_leave('from', 'start', 'startdate', 'begin')} firstdayaway "
            f"/ from firstday away desde von du dal fromdate datefrom "
            f"/ {_of_leave('', 's', 'dates')}",
            "loose list",
        ),
        "last": Field(
            "Away to",
            f"{_of_leave('to', 'until', 'end', 'enddate')} lastdayaway "
            "/ to until lastday hasta bis au ate al todate dateto",
            "loose list",
        ),
        "start": Field("Start", TASKS.fields["start"].headers + " / date day", "loose", _DIGIT),
        "end": Field("End", TASKS.fields["end"].headers, "loose", _DIGIT),
        "back": Field("Back on", "returndate returning return backon backtowork returntowork"),
        "length": Field(
            "Days away", "/ days noofdays numberofdays totaldays duration", "", _LENGTH
        ),
        "since": Field("Available from", "availablefrom"),
        "until": Field("Available to", "availableto availableuntil"),
        "week": Field(
            "Working days", "/ workingdays workdays", "", re.compile("mon|tue|wed|thu|fri", re.I)
        ),
        "approval": Field(
            "Approval",
            "/ status approval approvalstatus leavestatus requeststatus approved",
            "",
            re.compile(
                r"approv|reject|denied|declin|cancel|withdrawn|pending|genehm|aprob|aprov", re.I
            ),
        ),
        "days_off": Field(
            "Days off",
            "daysoff dayoff weeklydaysoff weeklydayoff offdays freedays nonworkingdays / off",
        ),
        "hours": Field(
            "Hours",
            "workinghours workhours ownhours arbeitszeit horario horaires / hours shift",
            "",
            STRETCH,
            'For a number of hours, write "Hours per day" or "Hours per week".',
        ),
        "fte": Field(
            "FTE",
            "fte fulltimeequivalent etp vza / parttime availability teilzeit",
            "",
            re.compile(r"^[\d.,]+ ?%?$|%"),
            "Give part time as in 50% or 0.5.",
        ),
        "hours_per_day": Field(
            "Hours per day",
            "hoursperday hoursaday hoursday hrsperday hrsday dailyhours stundenprotag horaspordia "
            "heuresparjour",
        ),
        "hours_per_week": Field(
            "Hours per week",
            "hoursperweek hoursaweek hoursweek hrsperweek hrsweek weeklyhours wochenstunden "
            "horasporsemana heuresparsemaine",
        ),
        "max_units": Field(
            "Max Units",
            "maxunits maximumunits maxeinh capacidadmaxima capacitemax unidmaximas "
            "unidadesmaximas unitamax",
        ),
    },
    (["person"], ["role"], ["first_name", "last_name"]),
    "Person, Role, Away from, Away to, Days off",
)
#: In a header or a title, this shows that a team list's dates are those of absences.
LEAVE = re.compile(
    r"leave|absen|vacat|vacaci|holiday|time.?off|\bpto\b|f[eé]ri|urlaub|cong[eé]|"
    r"sick|krank|abwesen|ausenc|assenz",
    re.I,
)

LINKS = Kind(
    "list of links",
    ("links", "dependencies", "relationships", "precedences", "taskpred"),
    {
        "from": Field("From", "predecessor predecessors pred dependson / from source", "loose"),
        "to": Field("To", "successor successors succ / to target / task activity taskid", "loose"),
        "link_type": _LINK_TYPE,
        "lag": _LAG,
    },
    (["from", "to"],),
    "Predecessor, Successor, Type, Lag",
)

ASSIGNMENTS = Kind(
    "list of assignments",
    ("assignments", "assignmenttable", "assignmenttable1", "allocations", "taskrsrc"),
    {
        "id": Field("Assigned task ID", "taskid activityid"),
        "task": Field("Assigned task", "taskname task activity tarea tarefa vorgangsname", "loose"),
        "resource": Field(
            "Assigned resource", "resourcename resource person recurso ressourcenname", "loose"
        ),
        "units": Field("Assigned units", "units assignmentunits unidades einheiten / quantity"),
    },
    (["task", "resource"], ["id", "resource"]),
    "Task Name, Resource Name, Units",
)
KINDS = (TASKS, TEAM, LINKS, ASSIGNMENTS)
