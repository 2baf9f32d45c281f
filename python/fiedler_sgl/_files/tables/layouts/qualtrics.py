"""Qualtrics' exports: a row of ids, a row of questions, and in CSV a row of import ids."""

import re

from ..grid import Grid
from ..request import Request
from ..sheet import Sheet, sheet_below, top_rows

_IMPORT_ID = re.compile(r"""\{\s*["']?ImportId""")
_QUESTION_ID = re.compile(r"Q(?:ID)?\d[\w.#]*")
# What Qualtrics records of each response, as it is titled today and in the legacy format.
_METADATA = re.compile(
    r"(?:Start|End|Recorded)Date|Status|IPAddress|Progress|Duration.*seconds.?|Finished"
    r"|Response(?:Id|Set)|Recipient(?:LastName|FirstName|Email)|External(?:Data)?Reference"
    r"|Location(?:Latitude|Longitude|Accuracy)|DistributionChannel|UserLanguage"
    r"|Q_(?:Recaptcha|RelevantID|Duplicate|Ballot|DataPolicy|Straightlining|Unanswered|URL|Total).*"
    r"|.*_TEXT|.*_DO(?:_.*)?|.*_(?:(?:First|Last).?Click|Page.?Submit|Click.?Count)",
    re.IGNORECASE,
)
_LEGACY = [f"V{number}" for number in range(1, 11)]


def sheet_of(grid: Grid, request: Request) -> Sheet | None:
    if (rows := _header_rows(grid)) is None:
        return None
    request.notes.append("a Qualtrics export, named by its row of ids")
    sheet = sheet_below(grid, rows.start, request, rows.stop)
    titles = [str(name).replace(" ", "") for name in sheet.names]
    legacy = _LEGACY if titles[:10] == _LEGACY else []
    metadata = [
        i for i, title in enumerate(titles) if _METADATA.fullmatch(title) or title in legacy
    ]
    ids = [i for i in metadata if titles[i].lower() in ("responseid", "v1")]
    return sheet.annotated(metadata, ids[0] if ids else None, request)


def _header_rows(grid: Grid) -> range | None:
    for row in top_rows(grid)[1:]:
        if any(_IMPORT_ID.match(cell) for cell in grid.cells((row, slice(3)))):
            wide = [r for r in range(max(row - 2, 0), row) if grid.extents[r] >= grid.extents[row]]
            return range(wide[0] if wide else row - 1, row + 1)
    for row in top_rows(grid):
        titles = list(grid.cells((row, slice(30))))
        own = {"StartDate", "EndDate"} <= set(titles) and {"ResponseId", "Progress"} & set(titles)
        below = grid.rows(slice(row + 1, row + 2))
        questions = (
            below.row(0) if len(below) and not below.numbers.any() and not grid.typed else []
        )
        if own:
            return range(row, row + 1 + bool(questions))
        are_ids = 2 * sum(bool(_QUESTION_ID.fullmatch(title)) for title in titles) > len(titles)
        are_sentences = 2 * sum(" " in question for question in questions) > len(questions)
        if (are_ids and are_sentences) or (titles[:10] == _LEGACY and "ResponseID" in questions):
            return range(row, row + 2)
    return None
