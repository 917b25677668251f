"""Sizes past which input is refused. They keep all compiled arithmetic inside 64 bits."""

FILE_BYTES = 100_000_000
ACTIVITIES = 200_000
RESOURCES = 2_000
MODES_PER_ACTIVITY = 2_000
MODES = 2_000_000
LINKS = 5_000_000
#: Modes times resources.
DEMAND_CELLS = 50_000_000
#: Durations, lags, restarts, release dates and amounts of work.
DURATION = 1_000_000
#: The longest modes of all activities together.
TOTAL_DURATION = 20_000_000
#: Vacation dates and deadlines, which may lie far beyond any schedule.
TIME = 10**12
CAPACITY = 10**9
#: Of a resource that is demanded in shares.
SHARED_CAPACITY = 10**6
BUDGET = 10**12
#: No schedule is sought that is longer than this ...
HORIZON = 5_000_000
#: ... or than this divided by the number of renewable resources.
CALENDAR_CELLS = 40_000_000
WORKERS = 256
PEOPLE = 10_000
#: The horizon of a project with dates, or with part time.
DATED_PERIODS = 100_000
#: A workbook, unpacked.
WORKBOOK_BYTES = 100_000_000
TABLE_ROWS = 1_048_576
TABLE_COLUMNS = 16_384
TABLE_CELLS = 5_000_000
#: The header is sought in so many first rows.
TITLE_ROWS = 50
XML_DEPTH = 50
XML_ELEMENTS = 5_000_000
