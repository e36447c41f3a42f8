import re

from hypothesis import given
from hypothesis import strategies as st

from analysis.report.blocks import Table
from analysis.report.latex import as_latex


def test_a_table_has_rules_signs_and_a_row_for_small_print():
    table = Table(["Measure", "a_b"], [["S", "−0.5\n<1% to 3%"]], "95% & more", name="x")
    assert as_latex(table, "x").splitlines()[2:] == [
        r"\caption{95\% \& more}",
        r"\label{tab:x}",
        r"\begin{tabular}{lr}",
        r"\toprule",
        r"Measure & a\_b \\",
        r"\midrule",
        r"S & $-$0.5 \\",
        r" & {\scriptsize $<$1\% to 3\%} \\",
        r"\bottomrule",
        r"\end{tabular}",
        r"\end{table}",
    ]


def test_only_a_wide_table_is_scaled():
    assert ["resizebox" in as_latex(Table(["a" * width], [["b"]]), "x") for width in (30, 90)] == [
        False,
        True,
    ]


@given(st.text(r"\{}$&%#^_~[]*input" + "\r\t", min_size=1))
def test_no_name_becomes_a_command_a_column_or_an_option(name):
    row = as_latex(Table(["a", "b"], [[name, "1"]]), "x").splitlines()[8]
    rest = re.sub(r"\\[&%$#_{}]|\\text(backslash|asciitilde|asciicircum)\{\}|\{[][*]\}", "", row)
    assert re.fullmatch(r"[input ]* & 1 \\\\", rest)
