"""Tables of read counts, as featureCounts writes them, with their annotation and summary rows."""

import re
from dataclasses import replace

import numpy as np

from ...._common.messages import listing
from ...columns.cell_text import TEXT
from ..grid import Grid
from ..labels import counts_up
from ..request import Request, advice
from ..sheet import Sheet, sheet_below, top_rows
from ..summaries import statistic_columns

# Titles are compared as `plain_title` gives them.
CHROMOSOME = r"chr|chrom|chromosome(?:name)?|seqnames?|seqid|contig|scaffold"
START = r"(?:chrom|gene|tx)?start(?:pos|position|bp)?"
END = r"(?:chrom|gene|tx)?(?:end|stop)(?:pos|position|bp)?"
FEATURE = (
    r"(?:ensembl|entrez|ncbi|hgnc|mgi|external)?(?:gene|transcript|tx)(?:stable)?(?:ids?|names?|symbol)?"
    r"|(?:ensembl|entrez|refseq|feature|probe|probeset|peak|otu|asv|phenotype)(?:id)?|targetid"
    r"|(?:hgnc|mgi|hugo)?symbol|idref|locustag|cladename"
)
_FEATURE = re.compile(FEATURE)
_DESCRIPTIVE = re.compile(
    r"(?:gene|transcript|tx|exon|exonic|feature|cds|eff|effective|union|merged)?(?:length|len)(?:bp|kb)?"
    r"|(?:gene|transcript)?biotype|(?:gene|transcript)type|(?:gene)?description|strand"
    rf"|(?:percent|pct)gc|gc(?:content|percent)|taxonomy|(?:consensus)?lineage|(?:ncbi)?taxid"
    rf"|{CHROMOSOME}|{FEATURE}"
)
# Without a chromosome or a length beside them, these may be samples.
_PLACE = re.compile(rf"{START}|{END}|width|pos|position|gc")
_GENE_ID = re.compile(r"ENS[A-Z]*[GT]\d{6}|FBgn\d|WBGene\d|AT[1-5CM]G\d")
_EXTRA = re.compile(r'--extraAttributes"?\s+"?([^\s"]+)')
_LONG_WIDTH = 5  # a table this narrow whose first column repeats itself is a long one
_MOST_DISTINCT = 0.75  # of that column; a few genes are listed twice in a wide table too
_TITLES_SEEN = 40  # at each end of a row

_SUMMARY = re.compile(
    # HTSeq, before 0.5.4 without the underscores; DEXSeq has one, and R puts an X in front.
    r"(?:X?__?)?(?:no_feature|too_low_aQual|not_aligned|alignment_not_unique)"
    r"|X?__?(?:ambiguous(?:_readpair_position|\[.*\])?|empty|lowaqual|notaligned)"
    r"|N_(?:unmapped|multimapping|noFeature|ambiguous)"  # STAR
    r"|Unassigned_[A-Z]\w+"  # featureCounts
    r"|UNMAPPED|UNGROUPED|UNINTEGRATED(?:\|.*)?"  # HUMAnN
)


def plain_title(title: str) -> str:
    return re.sub(r"[\W_]", "", title).lower()


def sheet_of(grid: Grid, request: Request) -> Sheet | None:
    header = next((row for row in top_rows(grid) if _is_header(grid, row, request)), None)
    if header is None:
        return None
    sheet = sheet_below(grid, header, request)
    titles = [str(name) for name in sheet.names]
    # featureCounts' first line has its command, which names any columns that it added.
    command = " ".join(cell for row in range(header) for cell in grid.row(row))
    extra = match[1].split(",") if (match := _EXTRA.search(command)) else []
    annotation = annotation_among(sheet) | {i for i, title in enumerate(titles) if title in extra}
    request.note_rows_hold("genes or other features")
    label = _label(sheet)
    counters = [0] if label and (not titles[0] or counts_up(sheet.body.values[:, 0])) else []
    return sheet.annotated([*annotation, *counters], label, request)


def _is_header(grid: Grid, row: int, request: Request) -> bool:
    """Test whether a row has an annotation title, in a table whose rows are features."""
    if row + 1 == len(grid) or (grid.kinds[row] == TEXT).sum() < 2:
        return False
    cells = grid.row(row)
    titles = [plain_title(c) for c in cells[:_TITLES_SEEN] + cells[_TITLES_SEEN:][-_TITLES_SEEN:]]
    below = grid.rows(slice(row + 1, row + 20))
    usual = int(np.median(below.extents))
    if len(cells) < usual - 1 or not below.numbers[:3].any() or not any(titles[1:]):
        return False
    described = [title for title in titles[len(cells) >= usual :] if _DESCRIPTIVE.fullmatch(title)]
    if not described or sum(map(bool, titles)) - len(described) < 2:
        return False
    placed = all(any(re.fullmatch(p, title) for title in titles) for p in (CHROMOSOME, START, END))
    if (
        not placed
        and usual <= _LONG_WIDTH
        and len(set(grid.column(0))) < _MOST_DISTINCT * len(grid)
    ):
        return False
    identified = _FEATURE.fullmatch(titles[0] or titles[1]) or _GENE_ID.match(below.cell(0, 0))
    if request.nodes == "columns" and not placed:
        return bool(identified) and below.numbers.any(axis=0).sum() > 2
    # A row of data may hold such a word too, but beside numbers and above other words.
    titled = not grid.numbers[row].any() or (grid.texts[row] & below.numbers[0]).any()
    return bool(identified or placed or titled)


def annotation_among(sheet: Sheet) -> set[int]:
    """Find the columns with an annotation title, or with words and no numbers."""
    titles = [plain_title(title) for title in sheet.titles or []]
    placed = any(re.fullmatch(f"{CHROMOSOME}|.*length", title) for title in titles)
    found = {
        column
        for column, title in enumerate(titles)
        if _DESCRIPTIVE.fullmatch(title) or (placed and _PLACE.fullmatch(title))
    }
    body = sheet.body
    return found | set(np.flatnonzero(body.texts.any(axis=0) & ~body.numbers.any(axis=0)).tolist())


def _label(sheet: Sheet) -> int | None:
    """Choose the label column: the first, unless it is a counter or a position and not a name."""
    titles = [plain_title(str(name)) for name in sheet.names]
    if not titles:
        return None
    named = [column for column, title in enumerate(titles) if _FEATURE.fullmatch(title)]
    counted = not titles[0] and counts_up(sheet.body.values[:, 0])
    labels = sheet.body.texts[:, 0].any() or titles[0] in ("", "id")
    if named and (counted or not labels or _DESCRIPTIVE.fullmatch(titles[0])):
        return named[0]
    return 0 if labels else None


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
