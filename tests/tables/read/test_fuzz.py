"""Any input gives a table or a ValueError, in bounded memory. FIEDLER_FUZZ_CASES says how many."""

import math
import os
import random
import re
import traceback
import warnings

import numpy as np

import table_files as files
from fiedler_sgl._common import memory
from fiedler_sgl._tables.columns import cell_text
from fiedler_sgl._tables.read import read_apart, read_covariates, read_edges
from fiedler_sgl._tables.read.scan import scan

N_CASES = int(os.environ.get("FIEDLER_FUZZ_CASES", 600))
SEEDS = [
    *files.GENES_IN_ROWS.values(),
    *[files.MATRIX_MARKET] * 2,
    "%%MatrixMarket matrix array real symmetric\n2 2\n1.5\n2\n3e1\n",
    files.SHARED,
    files.YFINANCE,
    files.STACKED,
    *[files.LONG.to_csv(index=False)] * 2,
    files.LONG.assign(year=2020, open=np.arange(18) / 7).to_csv(),
    files.qualtrics(2).to_csv(index=False),
    files.PRICES.to_csv(sep=";", decimal=","),
    files.PRICES.to_csv(sep=" ", header=False),
    "day,q1,q2,q3\n" + "1,Agree,Never,None\n2,Disagree,Often,Mild\n2,Agree,Never,None\n" * 3,
    "id,day,beep,A,B\n" + "7,1,1,<0.5,2\n7,1,2,3,<LOD\n8,1,1,4,n.d.\n8,2,1,>9,1\n" * 2,
    "shop;A;B\nx;1.234,50 €;12,5%\ny;(3,00 €);#DIV/0!\nx;7,- €;1,5-\n",
    files.PRICES.to_csv() + files.PRICES.describe().to_csv(header=False),
    files.PRICES.assign(on=[f"{9 - day}/11/2024" for day in range(6)]).to_csv(index=False),
    files.PRICES.to_csv()
    + files.PRICES.agg(["mean", "std"]).set_axis(["", "s"]).to_csv(header=False),
    files.report({"Protein.Group": files.GENES, "First.Protein.Description": "a"}, ["{}"], []),
    "source,target,weight,sign\nA,B,0.5,1\nB,C,2,-1\n",
]
TOKENS = [
    *'\t,;| "\n\r\0#!-.0²٣é\ufeff\xa0',
    *[
        "",
        "NA",
        "inf",
        "1e999",
        "9" * 400,
        "999999999",
        "-1",
        "1,5",
        "Length",
        "date",
        "[]",
        "null",
        *["<LOD", "<1", "$5", "5%", "(2)", "Mean", "SD", "+", "１", "#REF!", "31/02/2024"],
    ],
]
OPTIONS = {
    "nodes": ["rows"],
    "header": [True, False],
    "labels": [True, False],
    "layout": ["plain", "long"],
    "table": ["2", "0", "²"],
    "skip_lines": [1, [2, 3], range(1, 9)],
    "separator": [" ", ",", "\\", "]", "1"],
    "decimal": [",", "."],
    "missing": ["0", "g1", ""],
    "columns": [["A", "s1"], ["Close"], [], [0, 1, 2]],
    "drop": ["date", "Geneid", "", "Open"],
    "only": [["g1", "g4"], "A", [0, 1], []],
    "most_variable": [1, 2, 99],
    "encoding": ["utf-16", "latin-1"],
}


def mutated(text, rng):
    """Change a few characters, cells or lines."""
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        parts = re.split(rng.choice(["()", r"([\t,; \n])", "(\n)"]), text)
        i, j = (rng.randrange(len(parts)) for _ in "ij")
        parts[i : i + rng.choice([1, 1, 1, 2, 5, 10**6])] = rng.choice(
            [[], [rng.choice(TOKENS)], [parts[j]], parts[j : j + 6], [parts[i]] * 3]
        )
        text = "".join(parts)
    content = text.encode(rng.choice(["utf-8"] * 9 + ["utf-16"]))
    return content if rng.random() < 0.97 else content[:9] + rng.randbytes(40)


def try_to_read(case, path):
    rng = random.Random(case)
    path.write_bytes(mutated(rng.choice(SEEDS), rng))
    names = rng.sample(list(OPTIONS), rng.choice([0, 0, 1, 2]))
    options = {name: rng.choice(OPTIONS[name]) for name in names}
    if case % 10 == 0:
        assert len(read_covariates(path, files.DAYS)) == 6
    elif case % 10 == 1:
        assert not any(math.isnan(weight) for *_, weight in read_edges(path, "ABC"))
    else:
        keep = [rng.choice(["s1", "g1", "A", "year"])] * (case % 10 == 2)
        frame, kept = read_apart(path, keep, **options)
        assert frame.size > 0
        assert frame.columns.is_unique
        assert len(kept) == len(frame)
        assert not np.isinf(frame.select_dtypes(float).to_numpy()).any()


def raised_by_us(error):
    """NumPy and pandas raise ValueErrors too, which name no cause that a user could mend."""
    if "np." in str(error):
        return False
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"{os.sep}fiedler_sgl{os.sep}_" in place.filename and place.line.startswith("raise")


def test_damaged_files_give_a_table_or_a_value_error(tmp_path, monkeypatch):
    monkeypatch.setattr(memory, "memory_limit", lambda: 2e8)
    faults = {}
    for case in range(N_CASES):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", UserWarning)
            try:
                try_to_read(case, tmp_path / "file")
            except Exception as error:
                if not (isinstance(error, ValueError) and raised_by_us(error)):
                    faults.setdefault(repr(error)[:80], case)
    assert faults == {}


def test_the_bulk_scan_agrees_with_python_on_every_cell():
    rng = random.Random(0)
    alphabet = "0123456789" * 2 + "..,--+eE _x"
    words = ["".join(rng.choices(alphabet, k=rng.randrange(8))) for _ in range(50 * N_CASES)]
    words += [repr(rng.gauss(0, 1) * 10.0 ** rng.randint(-320, 300)) for _ in range(10 * N_CASES)]
    words += [
        "9" * 99 + "e99",
        "9" * 400,
        "0." + "0" * 400 + "1",
        "-0",
        "4.9e-324",
        "9007199254740993",
    ]
    words += ["NA", "NaN", "nan", "NAN", "xNA", "NA1", "aaaaaaNA", "NAaaaaaaa"]
    _, kinds, values = scan("\n".join([*words, ""]).encode(), [])
    for word, kind, value in zip(words, kinds.tolist(), values.tolist(), strict=True):
        expected = cell_text.classify(word.strip())
        if kind == cell_text.COMMA:
            assert expected[0] == cell_text.STYLED, word
            expected = (kind, float(word.replace(",", ".")))
        assert (kind, value) == expected or (kind == expected[0] and math.isnan(expected[1])), word


def test_counts_of_every_length_are_scanned_exactly():
    rng = random.Random(0)
    for longest in (8, 9):
        words = ["".join(rng.choices("0123456789", k=rng.randint(1, longest))) for _ in range(999)]
        values = scan("\n".join(["a label", "", "NA", "1-2", *words, ""]).encode(), [])[2]
        np.testing.assert_array_equal(values, [*[np.nan] * 4, *map(int, words)])
