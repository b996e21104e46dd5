"""From what inspectors wrote, be it words, numbers or scores, to grades in order."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.core.errors import InputError, unknown_name
from optimisers.core.numbers import parse_number
from optimisers.files.questions import Choice, question
from optimisers.files.text import plain_words
from optimisers.files.values import looks_numeric, numbers
from optimisers.fitting.estimates.panel import AllowedMoves
from optimisers.fitting.logs.log import Log
from optimisers.fitting.logs.settings import MOST_GRADES, InspectionSettings
from optimisers.fitting.logs.vocabulary import GRADE_WORDS

InspectionLog = Log[InspectionSettings]
Trend = Callable[[Floats], float]
"""Given a number for each inspection: above 0 if the numbers rise as units age."""

_RANKS = {word: rank for rank, words in enumerate(GRADE_WORDS) for word in words}
_FAILED = len(GRADE_WORDS) - 1


def read_grades(log: InspectionLog, columns: Sequence[int], trend: Trend) -> tuple[Integers, list[str]]:
    """Each cell's grade, column after column, with −1 where it is blank; and the grades' names, best first."""
    settings = log.settings
    if settings.grades and len({*map(_key, settings.grades)}) < len(settings.grades):
        raise InputError("grades", "names a grade twice")
    filled = [column for column in columns if log.table.sample(column)]
    if settings.cuts or (not settings.grades and all(looks_numeric(log.table, column) for column in filled)):
        values = np.concatenate([numbers(log.table, column) for column in columns])
        if not settings.cuts:
            for column, rows in zip(columns, _strays(values).reshape(len(columns), -1), strict=True):
                log.table.reject(rows, column, "stands apart from the other grades; if it is one, give `grades`")
        codes, names = _from_numbers(log, values, trend)
    else:
        codes, names = _from_words(log, columns)
    if len(names) < 2:
        raise InputError("grades", "the file has fewer than two grades. Give `grades`: all of them, best first")
    if not settings.grades:
        log.notes.append(
            f"The grades, best first: {', '.join(names)}. The last counts as failed. If not, give `grades`."
        )
    return codes, names


def _strays(values: Floats) -> Flags:
    """A rare 99 or 2.5 beside grades 1, 2 and 3 would otherwise become a grade, perhaps the failed one."""
    levels, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    apart = ~np.isin(levels + 1, levels) & ~np.isin(levels - 1, levels)
    rare = counts <= max(1, counts.sum() / 100)
    is_scale = 3 <= (~apart).sum() <= MOST_GRADES and 2 * apart.sum() < len(levels)
    return np.isin(values, levels[apart & rare & is_scale])


def _from_numbers(log: InspectionLog, values: Floats, trend: Trend) -> tuple[Integers, list[str]]:
    settings, blank = log.settings, np.isnan(values)
    if settings.cuts:
        cuts = np.unique(settings.cuts)
        codes, size = np.searchsorted(cuts, values, side="right"), len(cuts) + 1
        names = ["good", "poor", "failed"] if size == 3 else [str(number + 1) for number in range(size)]
        if settings.grades and len(settings.grades) != size:
            raise InputError("grades", f"needs {size} names, one more than the cut points")
    else:
        levels = np.unique(values[~blank])
        if len(levels) > MOST_GRADES:
            span = f"{len(levels):,} different scores, from {levels[0]:g} to {levels[-1]:g}"
            found = f"the file has {span}. Give `cuts`: the scores at which the grade changes."
            raise question("cuts", found, Choice("they are measurements of wear", {"kind": "readings"}))
        codes, size, names = np.searchsorted(levels, values), len(levels), [f"{level:.10g}" for level in levels]
    high_is_best = settings.best == "high" if settings.best else trend(values) < 0
    if not settings.best and (high_is_best or settings.cuts):
        log.notes.append(f"{'High' if high_is_best else 'Low'} numbers were read as best. If not, give `best`.")
    if high_is_best:
        codes, names = size - 1 - codes, names if settings.cuts else names[::-1]
    return np.where(blank, -1, codes), settings.grades or names


def _from_words(log: InspectionLog, columns: Sequence[int]) -> tuple[Integers, list[str]]:
    table = log.table
    labelled = [(column, *table.labels(column), table.blank(column)) for column in columns]
    spelled: dict[str, str] = {}
    for _, codes, words, blank in labelled:
        for code in np.unique(codes[~blank]):
            spelled.setdefault(_key(words[code]), words[code].rstrip(".").replace("İ", "i").lower())
    names = log.settings.grades or _in_order(spelled)
    places = {_key(name): place for place, name in enumerate(names)}
    grades = []
    for column, codes, words, blank in labelled:
        found = np.array([*(places.get(_key(word), -1) for word in words), -1])[codes]
        table.reject((found < 0) & ~blank, column, f"is not among the grades ({', '.join(names)}); see `grades`")
        grades.append(found)
    return np.concatenate(grades), names


def _in_order(spelled: dict[str, str]) -> list[str]:
    ranks = {key: _RANKS[key] for key in spelled if key in _RANKS}
    if all(re.match(r"\D*\d{1,3}\b", key) for key in spelled) and len(spelled) <= MOST_GRADES:  # "2 - Poor", "CS3"
        ranks = {key: int(re.findall(r"\d+", key)[0]) for key in spelled}
        worded = sorted(
            (rank, _RANKS[rest]) for key, rank in ranks.items() if (rest := key.partition(" ")[2]) in _RANKS
        )
        if worded and worded[0][1] > worded[-1][1]:
            ranks = {key: -rank for key, rank in ranks.items()}
    elif all(len(key) == 1 and "a" <= key <= "f" for key in spelled):
        ranks = {key: ord(key) for key in spelled}
    elif len(ranks) == 2 and max(ranks.values()) < _FAILED:  # Good and poor, and nothing has failed yet.
        spelled, ranks = spelled | {"failed": "failed"}, ranks | {"failed": _FAILED}
    # A stray word among known ones is left for the caller to report by its line.
    if len(set(ranks.values())) < len(ranks) or (len(ranks) < 2 and len(ranks) < len(spelled)):
        found = ", ".join(f"'{word[:30]}'" for word in list(spelled.values())[:MOST_GRADES])
        raise InputError("grades", f"the order of {found} is not clear. Give `grades`: their names, best first")
    return [spelled[key][:100] for key in sorted(ranks, key=ranks.__getitem__)]


def _key(text: str) -> str:
    if text[:1].isdigit() or text[:1] == "-":
        try:
            return f"{parse_number(text):.10g}"
        except ValueError:
            pass
    return plain_words(text) + (text[-1] if text.endswith(("+", "-")) else "")


def allowed_moves(settings: InspectionSettings, names: Sequence[str]) -> AllowedMoves:
    failed = len(names) - 1
    rules: dict[str, Callable[[int, int], bool]] = {
        "worse": lambda source, target: target > source,
        "next": lambda source, target: target == source + 1,
        "next or failed": lambda source, target: target in (source + 1, failed),
        "any": lambda source, target: target != source,
    }
    if rule := rules.get(plain_words(settings.moves)):
        moves = {(source, target) for source in range(failed) for target in range(failed + 1) if rule(source, target)}
    else:
        listed = settings.moves.split(";" if ";" in settings.moves else ",")
        moves = {_move(text, names) for text in listed if text.strip()}
    if not moves:
        raise InputError("moves", "lists no move")
    sources, targets = np.array(sorted(moves)).T
    return AllowedMoves(len(names), sources, targets, settings.exact_failures)


def _move(text: str, names: Sequence[str]) -> tuple[int, int]:
    ends = text.split(">") if ">" in text else re.split("[-:]", text)
    if len(ends) != 2:
        raise InputError("moves", f"'{text[:60]}' is not worse, next, next-or-failed, any, or a move like good>poor")
    keys = [_key(name) for name in names]
    for end in ends:
        if _key(end.strip()) not in keys:
            raise InputError("moves", f"'{end.strip()[:60]}': {unknown_name(end.strip(), names, 'grade')}")
    source, target = (keys.index(_key(end.strip())) for end in ends)
    if source in (target, len(names) - 1):
        raise InputError("moves", f"'{text.strip()}' must lead from a working grade to another grade")
    return source, target
