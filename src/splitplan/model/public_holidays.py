"""A country's public holidays, from the `holidays` package, and what that may lack."""

import warnings
from collections import Counter
from collections.abc import Container, Iterator
from datetime import date
from functools import lru_cache

from splitplan.common.errors import InputError, listing, suggest


def public_holidays(country: str | None) -> Container[date]:
    if country is None:
        return ()
    import holidays

    code, _, region = country.partition("-")
    known = holidays.list_supported_countries()
    if code not in known:
        raise InputError(f'unknown country "{code}". Give its ISO code, such as "US" or "DE-BY".')
    regions = {name.upper(): name for name in known[code]}
    if region and region not in regions:
        raise InputError(f'unknown region "{region}" of "{code}". {suggest(region, regions)}')
    return holidays.country_holidays(code, subdiv=regions.get(region))


@lru_cache(maxsize=64)
def _of_year(country: str, year: int) -> tuple[bool, dict[str, dict[date, str]]]:
    """Whether the year is known; and by region, the days that it has besides the country's.

    For such as "DE-BY", that is the only region.
    """
    import holidays

    code, _, chosen = country.partition("-")
    with warnings.catch_warnings(action="ignore"):
        national = holidays.country_holidays(code, years=year)
        regional = {
            region: holidays.country_holidays(code, subdiv=region, years=year)
            for region in national.subdivisions
            if chosen in ("", region.upper())
        }
    extras = {
        region: {day: name for day, name in own.items() if day not in national}
        for region, own in regional.items()
    }
    return bool(national) or any(extras.values()), extras


def gaps_in(country: str, first: date, last: date, is_worked: Container[int]) -> Iterator[str]:
    """Warnings for a plan with this span, and with these weekdays from Monday as 0."""
    code, years = country.partition("-")[0], range(first.year, min(last.year, first.year + 20) + 1)
    if unknown := [year for year in years if not _of_year(country, year)[0]]:
        yield (
            f'no public holidays of "{code}" are known for {unknown[0]}, so there are none in the '
            "plan then. List them with --holidays."
        )
    if code != country:
        return
    found = sorted(
        (day, region, name)
        for year in years
        for region, own in _of_year(code, year)[1].items()
        for day, name in own.items()
        if day >= first and day.weekday() in is_worked
    )
    # A day that most regions have is worth the word, even if the plan ends before it.
    counts, regions = Counter(day for day, _, _ in found), len(_of_year(code, first.year)[1])
    if missed := [own for own in found if own[0] <= last or counts[own[0]] > regions / 2]:
        day, _, name = max(missed, key=lambda own: (own[0] <= last, counts[own[0]]))
        those = listing((f"{code}-{own[1]}" for own in missed if own[0] == day), most=4)
        yield (
            f'"{code}" has only the holidays of the whole country, so {name} on {day} is a working '
            f"day. It is a holiday in {those}. To have your region's, give that as the country."
        )
