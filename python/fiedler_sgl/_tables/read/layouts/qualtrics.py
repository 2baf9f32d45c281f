"""Qualtrics' exports: a row of ids, a row of questions, and in CSV a row of import ids."""

import re

from ...columns.cell_text import STYLED
from ..grid import Grid
from ..request import Request
from ..sheet import Sheet, sheet_below, top_rows

_IMPORT_ID = re.compile(r"""\{\s*["']?ImportId""")
_QUESTION_ID = re.compile(r"Q(?:ID)?\d[\w.#]*")
# These titles mark Qualtrics' metadata, in the current and in the legacy format.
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
    request.notes.append("a survey, as Qualtrics writes it, named by its row of ids")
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
        if (grid.kinds[row] >= STYLED).any():
            continue
        titles = grid.row(row)[:30]
        own = {"StartDate", "EndDate"} <= set(titles) and {"ResponseId", "Progress"} & set(titles)
        below = grid.rows(slice(row + 1, row + 2))
        questions = (
            below.row(0) if len(below) and not below.numbers.any() and not grid.typed else []
        )
        if own:
            return range(row, row + 1 + bool(questions))
        legacy = titles[:10] == _LEGACY and "ResponseID" in questions
        answered = grid.rows(slice(row + 2, row + 4)).numbers.any()
        if legacy or (answered and _are_questions(titles, questions[:30])):
            return range(row, row + 2)
    return None


def _are_questions(titles: list[str], below: list[str]) -> bool:
    """Test whether the row below a row of ids holds sentences."""
    if len(below) != len(titles) or len(set(filter(None, titles))) < max(len(titles), 2):
        return False
    numbered = 2 * sum(bool(_QUESTION_ID.fullmatch(title)) for title in titles) > len(titles)
    if not numbered and any(" " in title for title in titles):
        return False
    least_blanks = 1 if numbered else 3
    return 2 * sum(cell.count(" ") >= least_blanks for cell in below) > len(below)
