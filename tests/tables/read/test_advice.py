"""Following the first advice of an error, once, gives the right table."""

import gzip

import numpy as np
import pytest

from table_files import COUNTS, LONG, PRICES, advice_in, assert_same, read, tabs

PLAIN = PRICES.to_csv()
LINES = PLAIN.splitlines()
HOLED = PRICES.mask(np.eye(6, 3, -1) > 0)
WORDED = HOLED.astype(object).fillna({"A": "?", "B": "M", "C": "-"})


def with_lines(**inserted):
    lines = list(LINES)
    for place, line in inserted.items():
        lines.insert(int(place[1:]), line)
    return "\n".join(lines)


FIRST_ADVICE = {
    "several marks": (WORDED.to_csv(), HOLED),
    "marks and words": (WORDED.assign(note="dry").to_csv(), HOLED),
    "words and marks": (WORDED.assign(note="dry")[["note", *PRICES]].to_csv(), HOLED),
    "both infinities": (HOLED.fillna({"A": np.inf, "B": -np.inf}).to_csv(), HOLED),
    "ragged lines": (with_lines(_2="x,1", _5="y,1,2,3,4"), PRICES),
    "stray quotes": (with_lines(_2='"a"b,1,2,3', _5='"c"d,1,2,3'), PRICES),
    "three headers": (with_lines(_1=",mm,K,m", _2=",x,y,z"), PRICES),
    "another separator": (PLAIN.replace(",", "~"), PRICES),
    "a column without a name": (PRICES.assign(**{"": 0.5}).to_csv(index_label="day"), PRICES),
    "a mark in a long table": (
        LONG.astype(object).mask((LONG.close[0] == LONG), "M").to_csv(index=False),
        PRICES.mask(PRICES.iloc[0, 0] == PRICES),
    ),
}


@pytest.mark.parametrize("fault", FIRST_ADVICE)
def test_one_round_is_enough(fault):
    content, expected = FIRST_ADVICE[fault]
    with pytest.raises(ValueError, match="=") as error:
        read(content)
    clause = next(part for part in str(error.value).split("; ") if "=" in part)
    assert_same(read(content, **dict(advice_in(clause)[::-1])), expected)


@pytest.mark.parametrize(
    ("name", "encoding"), [("北京", "gbk"), ("Ťažké", "cp1250"), ("東京、", "cp932")]
)
def test_the_advice_shows_a_name_in_each_encoding(name, encoding):
    content = PLAIN.replace("A", f"{name}\u3000" if encoding == "cp932" else name).encode(encoding)
    content += b"# \xc3\xa9" * (encoding != "cp1250")
    with pytest.raises(ValueError, match=f'encoding="{encoding}" gives .{name[:2]}'):
        read(content)
    assert read(content, encoding=encoding).columns[0] == name


@pytest.mark.parametrize("seed", range(5))
def test_a_binary_file_is_not_told_to_try_an_encoding(seed):
    noise = np.random.default_rng(seed).bytes(3000)
    for content in (noise, noise.replace(b"\0", b""), gzip.compress(noise), b"\x89PNG\r\n" + noise):
        with pytest.raises(ValueError, match="neither text") as error:
            read(content)
        assert advice_in(str(error.value)) == []


@pytest.mark.parametrize("note", ["lot 1 2 3 4 5 6 7 8", "1;2;3;4;5;6;7;8;9", "1|2|3|4|5|6|7|8"])
@pytest.mark.parametrize("separator", ["\t", ","])
def test_numbers_within_a_cell_do_not_choose_the_separator(note, separator):
    text = tabs({"id": list("abcdefg")}, {"note": note}).replace("\t", separator)
    assert_same(read(text, drop="note"), COUNTS)
