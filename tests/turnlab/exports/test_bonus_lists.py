from decimal import Decimal

import pytest

from analysis import InputError
from turnlab.exports import bonuses


@pytest.mark.parametrize(
    "saved",
    [
        b"ann,1.50\r\n007,2\r\n",
        b"\xef\xbb\xbfann;1,5\n\n;\n007;2,00",
        '"ann"\t1.5\t\n007\t2\n'.encode("utf-16"),
        b' ann ,"1,50"\r007,2.00\r',
    ],
)
def test_a_list_is_read_as_a_spreadsheet_saves_it(saved):
    assert bonuses.read(saved) == {"ann": Decimal("1.5"), "007": 2}


@pytest.mark.parametrize(
    ("saved", "cause"),
    [
        (b"", "empty"),
        (b"id,amount\nann,1", "Line 1"),
        (b"ann,1\nbob,-1", "Line 2"),
        (b"ann,NaN", "Line 1"),
        (b"ann,1,50", "Line 1"),
        (b"ann,1\nann,1", "second time"),
        pytest.param(b"a" * 200_000, "Line 1", id="another file"),
    ],
)
def test_a_wrong_list_is_refused_with_its_line(saved, cause):
    with pytest.raises(InputError, match=cause):
        bonuses.read(saved)
