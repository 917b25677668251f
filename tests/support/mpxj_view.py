"""What MPXJ reads in files. As a script, it prints that as JSON: Java needs its own process."""

import json
import shutil
import subprocess
import sys

import pytest

needs_java = pytest.mark.skipif(not shutil.which("java"), reason="Java is not installed")


def viewed(*paths):
    printed = subprocess.check_output([sys.executable, "-P", __file__, *map(str, paths)], text=True)
    return json.loads(printed.splitlines()[-1])


def _assignment(own, calendar, minutes):
    work = [
        *(own.getRawTimephasedActualRegularWork() or ()),
        *(own.getRawTimephasedRemainingRegularWork() or ()),
    ]
    return {
        "resource": own.getResource() and str(own.getResource().getName()),
        "resource_uid": own.getResource() and int(own.getResourceUniqueID()),
        "uid": int(own.getUniqueID()),
        "work": [
            [str(item.getStart()), str(item.getFinish()), float(amount.getDuration())]
            for item in work
            for amount in [item.getTotalAmount().convertUnits(minutes, calendar)]
        ],
    }


def _view(plan, minutes):
    calendar = plan.getDefaultCalendar()
    tasks = {
        int(task.getUniqueID()): {
            "name": str(task.getName()),
            "parent": task.getParentTask() and str(task.getParentTask().getName()),
            "start": str(task.getStart()),
            "finish": str(task.getFinish()),
            "percent": float(task.getPercentageComplete() or 0),
            "splits": [[str(own.getStart()), str(own.getEnd())] for own in task.getWorkSplits()]
            if not task.getSummary()
            else [],
            "links": [
                [
                    str(own.getPredecessorTask().getName()),
                    str(own.getType()),
                    float(own.getLag().convertUnits(minutes, calendar).getDuration()),
                ]
                for own in task.getPredecessors()
            ],
            "assignments": [
                _assignment(own, calendar, minutes) for own in task.getResourceAssignments()
            ],
        }
        for task in plan.getTasks()
    }
    closed = {
        str(own.getFromDate())
        for own in calendar.getExpandedCalendarExceptions()
        if not own.getWorking()
    }
    return {"tasks": tasks, "closed": sorted(closed)}


if __name__ == "__main__":
    import jpype
    import mpxj  # noqa: F401

    jpype.startJVM()
    package = jpype.JPackage("org").mpxj
    plans = (package.reader.UniversalProjectReader().read(path) for path in sys.argv[1:])
    print(json.dumps([_view(plan, package.TimeUnit.MINUTES) for plan in plans]))
