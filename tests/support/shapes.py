"""A project in short, to compare it with what a table says."""


def shape(project):
    """Such as "a2 b3<a c1<aSS+2,b": each task's duration and links."""

    def link(own):
        return own.activity + own.type * (own.type != "FS") + f"{own.lag:+}" * bool(own.lag)

    return " ".join(
        f"{own.name}{project.modes_of(own)[-1].duration}"
        + "<" * bool(own.predecessors)
        + ",".join(map(link, own.predecessors))
        for own in project.activities
    )


def demands(project):
    return [dict(own.modes[0].demands) for own in project.activities]
