"""Laboratories' table files, read as people save them, into named columns with units."""

from rig._tables.column import Column
from rig._tables.options import TableOptions
from rig._tables.read import SUFFIXES, read_table, read_tables
from rig._tables.table import Table

__all__ = ["SUFFIXES", "Column", "Table", "TableOptions", "read_table", "read_tables"]
