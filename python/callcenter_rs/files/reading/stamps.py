"""Takes cells of dates and times apart. Which number is the day is settled in `dates`."""

import re
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ...base.calendar import WEEKDAYS
from ...base.record import Bools, Floats
from .column import Column, Shape

DAY = 86_400
NO_YEAR = 9999

_MONTHS = [
    "january januar janvier enero gennaio janeiro januari",
    "february februar février fevrier febrero febbraio fevereiro februari",
    "march märz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro",
]

MONTH_OF = {
    name[:length]: month
    for month, names in enumerate(_MONTHS, start=1)
    for name in names.split()
    for length in (3, 4, None)
    if name[:length] != "jui"
}
_WEEKDAYS_ABROAD = [
    "lunes lundi montag segunda",
    "martes mardi dienstag terça terca",
    "miércoles miercoles mercredi mittwoch quarta",
    "jueves jeudi donnerstag quinta",
    "viernes vendredi freitag sexta",
    "sábado sabado samedi samstag",
    "domingo dimanche sonntag",
]
WEEKDAY_OF = {
    name[:length]: day
    for day, names in enumerate(_WEEKDAYS_ABROAD)
    for name in names.split()
    for length in (3, None)
}
WEEKDAY_OF |= {"di": 1, "mi": 2, "do": 3, "so": 6}
WEEKDAY_OF |= {name[:n]: day for day, name in enumerate(WEEKDAYS) for n in range(2, 10)}

# Patterns over shapes, in which every digit is 0.
_HALF = r"(?: ?(?P<{}>[ap])\.? ?m\b\.?)?"
_TIME = re.compile(
    r"(?<![0:])(?P<hour>00?)(?:(?::|h|(?<=[ t]00)\.(?!00\.0000)|(?<= 0)\.)(?P<minute>00)"
    r"(?:[:.](?P<second>00)(?:[.,](?P<fraction>0+))?)?(?!0)|(?= ?[ap]\.? ?m\b))"
    + _HALF.format("half")
)
_UNTIL = re.compile(
    r" ?(?:-|to) ?(?P<hour>00?)[:h](?P<minute>00)(?::(?P<second>00))?" + _HALF.format("half")
)
_ZONE = re.compile(
    r" ?(?:(?P<utc>z|utc|gmt)|[a-z]{1,4}t|uhr|h)? ?"
    r"(?:(?P<sign>[+-])(?P<hours>00?):?(?P<minutes>00)?)?"
    r"(?: ?[\[(][a-z_/ ]+[])]| [a-z]{1,4}t| utc)?(?P<year> 0000)?(?:(?: - |/| to )0.{9,})?"
)
_COMPACT = re.compile(r"(0000)(00)(00)(?:[t _]?(00)(00)(00)?(z)?)?")
_SERIAL = re.compile(r"(0{5}|0{9,10}|0{13})(?:[.,](0+))?")
_EXCEL_1970 = 25_569
_FILLERS = frozenset({"t", "st", "nd", "rd", "th", "at", "of", "de", "feira"})


class Style(IntEnum):
    """What is known of the order of a date's three numbers."""

    NONE = 0
    YMD = 1
    YEAR_LAST = 2  # 01/02/2024, or 01/02
    SHORT = 3  # 01/02/24
    DOTTED = 4  # 01.02.2024
    COMPACT = 5  # 240201


@dataclass(frozen=True)
class Stamps:
    """The parts of each text of a column. Times are seconds, and NaN or -1 is absent."""

    column: Column
    readable: Bools
    style: NDArray[np.int8]
    numbers: NDArray[np.int16]  # the date's three, as written
    weekday: NDArray[np.int8]
    time: Floats
    length: NDArray[np.float32]  # of a range such as 8:00-8:30
    offset: NDArray[np.float32]

    @property
    def is_filler(self) -> Bools:
        """Excel puts a bare time on a day around 1900."""
        year = self.numbers[:, 0]
        return np.asarray((self.style == Style.YMD) & (year >= 1899) & (year <= 1904))

    @property
    def has_dates(self) -> bool:
        return bool(((self.style != Style.NONE) & ~self.is_filler).any())

    @property
    def has_times(self) -> bool:
        return not np.isnan(self.time).all()


def scan(column: Column) -> Stamps:
    size = len(column.texts)
    stamps = Stamps(
        column,
        readable=column.blank_texts.copy(),
        style=np.zeros(size, dtype=np.int8),
        numbers=np.zeros((size, 3), dtype=np.int16),
        weekday=np.full(size, -1, dtype=np.int8),
        time=np.full(size, np.nan),
        length=np.full(size, np.nan, dtype=np.float32),
        offset=np.full(size, np.nan, dtype=np.float32),
    )
    for shape in column.shapes():
        if not column.blank_texts[shape.where[0]]:
            stamps.readable[shape.where] = _scan_shape(shape, stamps)
    stamps.time[stamps.is_filler & np.isnan(stamps.time)] = 0  # a time filled down to midnight
    return stamps


def _scan_shape(shape: Shape, out: Stamps) -> Bools | bool:
    form, where = re.sub(r"^(0{6}|0{8})\.0$", r"\1", shape.form), shape.where  # saved as a float
    if serial := _SERIAL.fullmatch(form):
        return _serial(shape, serial, out)
    if compact := _COMPACT.fullmatch(form):
        year, month, day, hour, minute, second = (
            shape.digits(compact.span(i + 1)) for i in range(6)
        )
        out.style[where], out.numbers[where] = Style.YMD, np.transpose([year, month, day])
        out.time[where] = (hour * 60 + minute) * 60 + second if compact[4] else np.nan
        out.offset[where] = 0 if compact[7] else np.nan
        return (hour <= 24) & (minute < 60) & (second <= 60)
    time = _TIME.search(form)
    if time is None:
        return _date(shape, form, out)
    out.time[where] = _seconds(shape, time)
    # 08:00-05:00 could be a range or an offset. Offsets follow a T or seconds.
    until = _UNTIL.fullmatch(form, time.end())
    is_iso = time["second"] or form[: time.start()].endswith("0t")
    date = form[: time.start()]
    if until and (until["second"] or until["half"] or not is_iso):
        _range(shape, time, until, out)
    elif zone := _ZONE.fullmatch(form, time.end()):
        if zone["utc"] or zone["sign"]:
            offset = shape.digits(zone.span("hours")) * 60 + shape.digits(zone.span("minutes"))
            out.offset[where] = offset * (-60 if zone["sign"] == "-" else 60)
        if zone["year"]:
            date = date.ljust(zone.start("year")) + zone["year"]
    else:
        date = date.ljust(time.end()) + form[time.end() :]
    is_valid = ~np.isnan(out.time[where]) & ~(np.abs(out.offset[where]) > DAY)
    return is_valid & (not date or _date(shape, date, out))


def _serial(shape: Shape, match: re.Match[str], out: Stamps) -> Bools:
    """Excel's days since 1900, or Unix seconds or milliseconds since 1970."""
    whole, fraction = shape.digits(match.span(1)), shape.fraction(match.span(2))
    if len(match[1]) == 5:
        seconds = (whole - _EXCEL_1970) * DAY + np.round(fraction * DAY, 3)
    else:
        seconds = (whole + fraction) / (1000 if len(match[1]) == 13 else 1)
        out.offset[shape.where] = 0
    days, time = np.divmod(seconds, DAY)
    dates = days.astype(np.int64).astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    years, month = np.divmod(months.astype(np.int64), 12)
    day = (dates - months).astype(np.int64)
    out.style[shape.where] = Style.YMD
    out.numbers[shape.where] = np.transpose([years + 1970, month + 1, day + 1])
    out.time[shape.where] = time if match[2] or len(match[1]) > 5 else np.nan
    return np.asarray(seconds >= 0)


def _seconds(shape: Shape, match: re.Match[str]) -> Floats:
    hour, minute, second = (shape.digits(match.span(part)) for part in ("hour", "minute", "second"))
    if match["half"]:
        is_pm = match["half"] == "p"
        hour = np.where(hour > 12, hour if is_pm else np.nan, hour % 12 + (12 if is_pm else 0))
    seconds = (hour * 60 + minute) * 60 + second
    if match.groupdict().get("fraction"):
        seconds += shape.fraction(match.span("fraction"))
    return np.where((minute < 60) & (second <= 60) & (seconds <= DAY), seconds, np.nan)


def _range(shape: Shape, time: re.Match[str], until: re.Match[str], out: Stamps) -> None:
    start, end = out.time[shape.where], _seconds(shape, until)
    # In 11:30-12:00PM, the start lies in the twelve hours before the end.
    length = (end - start) % (DAY / 2 if until["half"] and not time["half"] else DAY)
    out.time[shape.where], out.length[shape.where] = (end - length) % DAY, length


def _date(shape: Shape, form: str, out: Stamps) -> bool:
    month = None
    for word in set(re.findall(r"[^\W\d_]+", form)) - _FILLERS:
        is_march = word == "mar" and "0" in form  # alone, it is Tuesday in Spain and France
        if word in WEEKDAY_OF and not is_march:
            out.weekday[shape.where] = WEEKDAY_OF[word]
        elif word in MONTH_OF and month is None:
            month = MONTH_OF[word]
        else:
            return False
    spans = [match.span() for match in re.finditer("0+", form)]
    if not spans:
        return month is None and bool(out.weekday[shape.where[0]] >= 0)
    if form.strip() == "000000":
        spans, style = [(spans[0][0] + i, spans[0][0] + i + 2) for i in (0, 2, 4)], Style.COMPACT
    elif form.strip() == "00000000":
        spans, style = [(0, 4), (4, 6), (6, 8)], Style.YMD
    else:
        style = _style(form, tuple(max(end - start, 2) for start, end in spans), month is not None)
    if not style or re.search(r"[^\w ,./()-]", form):
        return False
    numbers = [shape.digits(span) for span in spans]
    if month is not None:
        day, *year = numbers[::-1] if spans[0][1] - spans[0][0] == 4 else numbers
        numbers = [year[0] if year else np.full_like(day, NO_YEAR), np.full_like(day, month), day]
    elif len(numbers) == 2:
        numbers.append(np.full_like(numbers[0], NO_YEAR))
    out.style[shape.where], out.numbers[shape.where] = style, np.transpose(numbers)
    return True


def _style(form: str, widths: tuple[int, ...], has_month_name: bool) -> Style:
    if has_month_name:
        return Style.YMD if widths in ((2,), (2, 2), (2, 4), (4, 2)) else Style.NONE
    if widths == (4, 2, 2):
        return Style.YMD
    if widths in ((2, 2, 4), (2, 2, 2)) and "0." in form:
        return Style.DOTTED
    if widths == (2, 2, 2):
        return Style.SHORT
    return (
        Style.YEAR_LAST if widths == (2, 2, 4) or (widths == (2, 2) and "/" in form) else Style.NONE
    )


def runs_past_midnight(time: Floats) -> bool:
    """Whether times of day, in their order, run from an evening on into the night."""
    known = time[~np.isnan(time)]
    steps = np.diff(known)
    # Midnight is a fall of most of a day, to before the first row. Unsorted rows have others.
    is_midnight = (steps < -DAY / 2) & (known[1:] < known[:1])
    is_next_channel = (steps < 0) & (known[1:] == known[:1])
    is_jump = (steps > DAY / 2) & (known[1:] != known[:1])
    is_unsorted = (steps < 0) & ~is_midnight & ~is_next_channel | is_jump
    return bool(is_midnight.any() and not is_unsorted.any())


def evening_of(times: list[str]) -> str:
    """The first of some times of day if they run past midnight, and else nothing."""
    column = Column.of("", times, 0)
    time = scan(column).time[column.codes]
    return times[int(np.isnan(time).argmin())] if runs_past_midnight(time) else ""
