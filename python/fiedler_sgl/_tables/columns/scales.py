"""The order of the answers on a verbal rating scale."""

import re
from collections.abc import Sequence

_STRONGLY = "(?:strongly|completely|totally|definitely|fully|very much)"
_SLIGHTLY = "(?:slightly|somewhat|mildly|partly|partially|rather|a little|a bit|tend to)"
_MIDDLE = (
    "neutral|neither.*|undecided|unsure|not sure|uncertain|mixed|indifferent|average|ok(?:ay)?"
)
# These are the two ends of scales that have a neutral middle.
_POLES = (
    ("disagree", "agree"),
    ("oppose", "support|favou?r"),
    ("disapprove", "approve"),
    ("dislike", "like"),
    ("(?:dis|un)satisfied", "satisfied"),
    ("unlikely", "likely"),
    ("false|untrue", "true"),
    ("difficult|hard", "easy"),
    ("negative", "positive"),
    ("worse", "better"),
    (
        "(?:un|in)(?:important|happy|comfortable|helpful|clear|accurate|effective|acceptable)",
        "important|happy|comfortable|helpful|clear|accurate|effective|acceptable",
    ),
)
# These modifiers rise from the middle. Each may stand before or after the word for the end.
_DEGREES = f"{_SLIGHTLY} < moderately|fairly|mostly|quite <  < very|much < {_STRONGLY} < extremely"


def _two_sided(low: str, high: str) -> list[str]:
    def side(pole: str) -> list[str]:
        return [f"(?:{by}) ?(?:{pole})|(?:{pole}) (?:{by})" for by in _DEGREES.split(" < ")]

    return [*reversed(side(low)), f"{_MIDDLE}|(?:about )?the same|no change", *side(high)]


# Each scale lists its steps in rising order, and each step is a pattern of synonyms.
_ONE_SIDED = (
    "no|n|nein|non|absent < maybe|sometimes|partly|somewhat|unsure|not sure < "
    "yes|y|ja|oui|s[ií]|present",
    "never|none of the time|at no time < almost never|hardly ever|very rarely < "
    "rarely|seldom|a little of the time < occasionally|once in a while < "
    "sometimes|some of the time < about half the time < fairly often|quite often < "
    "often|frequently < very often|very frequently < usually|most of the time|mostly < "
    "almost always|nearly always < always|all(?: of)? the time|constantly",
    "not at all < several days < more than half(?: of)? the days < nearly every day",
    "never < yearly|annually|once a year < less than monthly < monthly|once a month < "
    "(?:a few|several) times a month < weekly|once a week < (?:a few|several) times a week < "
    "daily|every day|once a day < (?:a few|several) times a day",
    "terrible|awful < very (?:poor|bad) < poor|bad < below average < fair < "
    f"{_MIDDLE}|acceptable|satisfactory|adequate < above average < good < very good < great < "
    "excellent < outstanding",
    "none < very low < low < medium|moderate|middle|mid|average|normal < high < very high",
    "none|absent|not at all < minimal|very mild < slight < mild < moderate < moderately severe < "
    "severe < very severe < extreme",
    "very small < small < medium < large < very large",
    r"not at all(?: \w+)?|not \w+ at all|not (?!very|really|much)\w+ < "
    r"not (?:very|really|so|too|much)(?: \w+)?|very little < "
    r"(?:slightly|a little(?: bit)?)(?: \w+)? < somewhat(?: \w+)?|some < "
    r"(?:moderately|fairly)(?: \w+)?|a moderate amount < "
    r"quite(?: a bit| a lot| \w+)?|mostly|important|confident|useful < a lot|much < "
    r"very(?: \w+)? < (?:extremely|completely)(?: \w+)?|a great deal",
)
_SCALES = [*(_two_sided(*poles) for poles in _POLES), *(s.split(" < ") for s in _ONE_SIDED)]
# This matches "1 - Never", "18-24", "<18" and "65+", but not "2b".
_NUMBERED = re.compile(
    r"(<|under |less than |>|over |more than )? ?[($€£]?(-?\d[\d,]*(?:\.\d+)?)(?![\w/])"
)
_SIDES = {None: 0, "<": -1, "under ": -1, "less than ": -1}


def plain(word: str) -> str:
    """Normalise the case, spaces and apostrophes of an answer."""
    return " ".join(word.casefold().replace("’", "'").replace("_", " ").split())


def in_order(words: Sequence[str]) -> list[str] | None:
    """Sort the words by their leading numbers, or by a known scale that has a step for each."""
    numbered = [found for word in words if (found := _NUMBERED.match(plain(word)))]
    places = [(float(found[2].replace(",", "")), _SIDES.get(found[1], 1)) for found in numbered]
    if len(set(places)) == len(words):
        return [word for _, word in sorted(zip(places, words, strict=True))]
    for scale in _SCALES:
        steps = _steps(words, scale)
        if len(set(steps.values())) == len(words):
            return sorted(words, key=steps.__getitem__)
    return None


def are_mostly_answers(words: Sequence[str]) -> bool:
    """Test whether most of the words belong to one known scale."""
    return any(2 * len(_steps(words, scale)) > len(words) for scale in _SCALES)


def _steps(words: Sequence[str], scale: Sequence[str]) -> dict[str, int]:
    return {
        word: place
        for place, step in reversed([*enumerate(scale)])
        for word in words
        if re.fullmatch(step, plain(word))
    }
