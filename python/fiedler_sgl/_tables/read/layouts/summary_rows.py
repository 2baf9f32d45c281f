"""The summary rows in which read-counting programs report their unassigned reads."""

import re
from dataclasses import replace

from ...._common.messages import listing
from ..request import Request, advice
from ..sheet import Sheet
from ..summaries import statistic_columns

_SUMMARY = re.compile(
    # HTSeq, before 0.5.4 without the underscores; DEXSeq has one, and R puts an X in front.
    r"(?:X?__?)?(?:no_feature|too_low_aQual|not_aligned|alignment_not_unique)"
    r"|X?__?(?:ambiguous(?:_readpair_position|\[.*\])?|empty|lowaqual|notaligned)"
    r"|N_(?:unmapped|multimapping|noFeature|ambiguous)"  # STAR
    r"|Unassigned_[A-Z]\w+"  # featureCounts
    r"|UNMAPPED|UNGROUPED|UNINTEGRATED(?:\|.*)?"  # HUMAnN
)


def without_summaries(sheet: Sheet, request: Request) -> Sheet:
    """Remove the summary rows, or the summary columns of a transposed table."""
    if request.layout != "auto":
        return sheet
    labels, titles = sheet.labels or [], sheet.titles or []
    rows, columns = _summaries(labels), _summaries(titles) | statistic_columns(titles, request)
    if rows and len(rows) < len(labels):
        request.notes.append(
            f"left out as summary rows: {listing(labels[row] for row in sorted(rows))} "
            f"({advice('layout', 'plain')} keeps them)"
        )
        if not request.rows_hold:
            request.note_rows_hold("genes")
        sheet = sheet.rows([row for row in range(len(labels)) if row not in rows])
    return replace(sheet, annotation=sheet.annotation | columns)


def _summaries(names: list[str]) -> set[int]:
    found = {position for position, name in enumerate(names) if _SUMMARY.fullmatch(name)}
    # The word without underscores counts only beside HTSeq's other summaries.
    return found and found | {i for i, name in enumerate(names) if name == "ambiguous"}
