"""What a cell's text means, in a file or in a frame."""

import numpy as np
import pytest

from fiedler_sgl._tables.columns.cell_text import read_cells

NAN = np.nan


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (
            ["$1,234.50", "-$3", "$-3", "($4.25)", "$ (4.25)", "$ -"],
            [1234.5, -3, -3, -4.25, -4.25, 0],
        ),
        (["1.234,50 €", "-3,5\xa0€", "12,- €", "EUR 7", "8kr"], [1234.5, -3.5, 12, 7, 8]),
        (["$1,234", "$987"], [1234, 987]),
        (["1.234 €", "987 €"], [1234, 987]),
        (["12.5%", "-0.7 %", "(3%)", "5‰"], [0.125, -0.007, -0.03, 0.005]),
        (["12,5 %", "1,5-", "1.000"], [0.125, -1.5, 1000]),
        (["(1.5)", "1.5-", "−2", "+2e3", "1'000", "₹1,23,456"], [-1.5, -1.5, -2, 2e3, 1e3, 123456]),
        (["１２．５", "－３", "１，２３４"], [12.5, -3, 1234]),
        (
            ["#DIV/0!", "#NAME?", "#WERT!", "#¡VALOR!", "#NV", "Err:502", "n.a.", "", None, NAN],
            [NAN] * 10,
        ),
        ([1.234, "2,5", True, "FALSE", " 7 "], [1.234, 2.5, 1, 0, 7]),
        ([], []),
    ],
)
def test_numbers_in_every_notation(cells, values):
    found = read_cells(cells)
    np.testing.assert_array_equal(found.values, values)
    assert not (found.words | found.below | found.above).any()


def test_limits_have_a_side_and_perhaps_a_value():
    found = read_cells(["<0,05", "< LOD", "n.d.", "≥10", ">ULOQ", "2,5", "NA"])
    np.testing.assert_array_equal(found.values, [0.05, NAN, NAN, 10, NAN, 2.5, NAN])
    assert found.below.tolist() == [1, 1, 1, 0, 0, 0, 0]
    assert found.above.tolist() == [0, 0, 0, 1, 1, 0, 0]


def test_what_only_looks_like_a_number_is_a_word():
    words = ["USD1", "2024_01", "(1.5", "-1-", "1-2", "#12", "m²", "<18", "ND", "1,2,3"]
    found = read_cells(words)
    assert found.words.all()
    assert np.isnan(found.values).all()
