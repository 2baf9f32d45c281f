"""Reports of proteomics: a row for each protein, and several families of columns for each run."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from ...._common.messages import listing
from ..grid import Grid
from ..request import Request, advice
from ..sheet import Sheet, sheet_below, top_rows


@dataclass(frozen=True)
class Report:
    """How a program titles its columns. R's dots may stand for the blanks.

    Attributes:
        marks: Titles that together tell the report. The first names the rows.
        families: The titles of each family of quantities, the best first, with * for the run.
        others: What * cannot be, since the title is then that of another column.
        flags: Columns in which + or TRUE marks a row that is no protein of the sample.
    """

    program: str
    marks: tuple[str, ...]
    families: tuple[str, ...]
    others: str = ""
    flags: tuple[str, ...] = ()


_MAXQUANT = Report(
    "MaxQuant",
    ("Protein IDs",),
    (
        *("LFQ intensity *", "Reporter intensity corrected *", "Reporter intensity *"),
        *("Intensity *", "iBAQ *", "Ratio H/L normalized *", "MS/MS count *"),
    ),
    others=r"peptides|(?:corrected|count)\b.*|.*___\d",
    flags=("Reverse", "Decoy", "Potential contaminant", "Contaminant", "Only identified by site"),
)
_FRAGPIPE = Report(
    "FragPipe",
    ("Protein ID", "Protein"),
    ("* MaxLFQ Intensity", "* Razor Intensity", "* Intensity", "* Spectral Count"),
    others=r"Combined|Summarized|(?:.*\W)?(?:MaxLFQ|Unique|Total|Razor)",
)
_DIA_NN = Report(
    "DIA-NN",
    ("Protein Group", "First Protein Description"),
    ("*",),
    others=r"Genes|Protein\.\w+|N\..*Sequences|Proteotypic|Precursor\.Charge",
)
_REPORTS = [
    replace(_MAXQUANT, marks=("Sequence", "Leading razor protein")),
    _MAXQUANT,
    replace(_MAXQUANT, marks=("Majority protein IDs",)),
    replace(_MAXQUANT, marks=("id", "Proteins", "Localization prob")),
    replace(_FRAGPIPE, marks=("Modified Sequence", "Peptide Sequence", "Protein")),
    replace(_FRAGPIPE, marks=("Peptide Sequence", "Protein")),
    _FRAGPIPE,
    replace(_FRAGPIPE, marks=("Protein", "Protein Probability")),
    Report(
        "TMT-Integrator",
        ("Index", "ReferenceIntensity"),
        ("*",),
        others=r"NumberPSM|Spectrum.?Number|MaxPepProb|Protein.?ID|Start|End",
    ),
    replace(_DIA_NN, marks=("Precursor Id", "Protein Group", "First Protein Description")),
    _DIA_NN,
    Report("Spectronaut", ("PG ProteinGroups",), ("* PG Quantity", "* PG MS2Quantity")),
    Report(
        "Proteome Discoverer",
        ("Accession",),
        ("Abundances (Normalized): *", "Abundance: *"),
        flags=("Contaminant",),
    ),
]
# Long reports have a row for each precursor in each run. These are the titles of the run, of the
# protein, and of the protein's quantities with the best first.
_LONG_REPORTS = [
    ("DIA-NN", "Run", "Protein Group", ("PG MaxLFQ", "PG Normalised", "PG Quantity")),
    ("DIA-NN", "File Name", "Protein Group", ("PG MaxLFQ", "PG Normalised", "PG Quantity")),
    ("Spectronaut", "R FileName", "PG ProteinGroups", ("PG Quantity", "PG MS2Quantity")),
]
_DECOY_OR_CONTAMINANT = re.compile(r"(?:REV|CON)__|rev_|contam_|(?:sp\|)?Cont_")
_TITLES_SEEN = 60  # at each end; the marks stand before the quantities, and MaxQuant's id after


def sheet_of(grid: Grid, request: Request) -> Sheet | None:
    for row in top_rows(grid):
        ends = grid.cells((row, slice(_TITLES_SEEN))), grid.cells((row, slice(-_TITLES_SEEN, None)))
        seen = set(map(_spaced, chain(*ends)))
        for program, run, protein, quantities in _LONG_REPORTS:
            if {run, protein} <= seen:
                sheet = sheet_below(grid, row, request, row + 1)
                return _long_sheet(sheet, program, [run, protein], quantities, request)
        for report in (report for report in _REPORTS if seen.issuperset(report.marks)):
            if any(_runs(grid.row(row), family, report) for family in report.families):
                return _sheet(sheet_below(grid, row, request, row + 1), report, request)
    return None


def _long_sheet(
    sheet: Sheet, program: str, keys: list[str], quantities: tuple[str, ...], request: Request
) -> Sheet:
    """Keep one row for each run and protein, which `long.pivoted` then makes into a wide table."""
    if request.columns is not None:
        return sheet
    titles, body = sheet.titles or [], sheet.body
    places = {_spaced(title): column for column, title in enumerate(titles)}
    if not (offered := [titles[places[title]] for title in quantities if title in places]):
        raise ValueError(
            f"this long report of {program} has no quantity for each protein; name the columns of "
            f"the run ({titles[places[keys[0]]]!r}), the node and the value with columns=, and "
            f"pass {advice('layout', 'long')}"
        )
    quantity = request.choose_table(offered[:1] if request.table is None else offered)
    columns = [*(places[key] for key in keys), titles.index(quantity)]
    rows: dict[tuple[str, ...], int] = {}
    for row, entry in enumerate(zip(*map(body.column, columns), strict=True)):
        if entry[1] and entry[2] and not _DECOY_OR_CONTAMINANT.match(entry[1]):
            rows.setdefault(entry, row)
    if not rows:
        raise ValueError(f"the column {quantity!r} has no value for any protein")
    request.notes.append(
        f"a long report of {program}, without contaminants and with no further q-value filter"
    )
    request.note_other_tables(offered, quantity)
    request.layout = "long"
    columns += [titles.index(title) for title in request.keep if title in titles]
    return sheet.columns(columns).rows([*rows.values()])


def _sheet(sheet: Sheet, report: Report, request: Request) -> Sheet:
    titles, body = sheet.titles or [], sheet.body
    # A quantity that was not computed may be present as a column of zeros.
    measured = body.numbers & (body.values != 0)
    places = {_spaced(title): column for column, title in enumerate(titles)}
    wordy = {*np.flatnonzero(body.texts.all(axis=0)), *(places[mark] for mark in report.marks)}
    quantities = ["" if column in wordy else title for column, title in enumerate(titles)]
    found = {f.strip("*: ") or "quantities": _runs(quantities, f, report) for f in report.families}
    families = {name: runs for name, runs in found.items() if measured[:, [*runs]].any()}
    family = request.choose_table([*families][:1] if request.table is None else [*families])
    request.notes.append(f"a report of {report.program}")
    if request.columns is None:
        request.notes.append(f"the values of {family!r}")
        request.note_other_tables([*families], family)
    request.note_rows_hold("proteins")

    junk = np.zeros(len(body), dtype=bool)
    for column in (places[flag] for flag in report.flags if flag in places):
        junk |= [cell.upper() in ("+", "TRUE") for cell in body.column(column)]
    for column in (places[mark] for mark in report.marks):
        junk |= [bool(_DECOY_OR_CONTAMINANT.match(cell)) for cell in body.column(column)]
    runs, label = families[family], places[report.marks[0]]
    unseen = ~junk & ~measured[:, [*runs]].any(axis=1) & (request.columns is None)
    names = np.array(body.column(label), dtype=object)
    for reason, rows in {
        "decoys, contaminants or doubtful": junk,
        "never measured": unseen,
    }.items():
        if rows.any():
            request.notes.append(f"rows left out as {reason}: {listing(names[rows], 3)}")
    if (junk | unseen).all():
        raise ValueError(f"no protein is left; to keep all, pass {advice('layout', 'plain')}")

    # A run is called by its own name, unless an option names its column in full.
    named = {*request.drop, *(request.columns or [])}
    titles = [title if title in named else runs.get(i, title) for i, title in enumerate(titles)]
    sheet = replace(sheet, titles=titles).rows(np.flatnonzero(~junk & ~unseen).tolist())
    return sheet.annotated(set(range(len(titles))) - set(runs), label, request)


def _runs(titles: list[str], family: str, report: Report) -> dict[int, str]:
    """Find the columns of a family, and the names of their runs."""
    pattern = re.compile(re.sub(r"[ /():]", "[ ./():]", family).replace("*", "(.+)"))
    matches = enumerate(map(pattern.fullmatch, titles))
    runs = {
        i: match[1] for i, match in matches if match and not re.fullmatch(report.others, match[1])
    }
    totals = _totals({*map(_spaced, runs.values())}, family) if report.program == "MaxQuant" else ()
    return {column: run for column, run in runs.items() if _spaced(run) not in totals}


def _totals(runs: set[str], family: str) -> set[str]:
    """Find the sums that MaxQuant reports beside labelled samples.

    "L run1" is part of the sums "L" and "run1". The reporter channel "3 plex1" is part of "3".
    """
    labels = r"\d+" if family.startswith("Reporter") else "[LMH]"
    parts = [match.groups() for run in runs if (match := re.fullmatch(f"({labels}) (.+)", run))]
    n_labels = Counter(run for _, run in parts)
    return {label for label, _ in parts} | {run for run, count in n_labels.items() if count > 1}


def _spaced(title: str) -> str:
    return title.replace(".", " ")
