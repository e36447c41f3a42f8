"""Files and DataFrames to a `Dataset`, in three steps with a package each.

`formats` turns a file into tables of text, `layouts` turns a table into tidy rows with one for each player
and round, and `plays` checks the rows of all sources, finds their games and packs them into arrays.
"""

from analysis.reading.loading import as_dataset, load, read_table

__all__ = ["as_dataset", "load", "read_table"]
