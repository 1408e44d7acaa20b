"""What only a maker's own header says of a table: names, units and the start."""

import re

from .._names import tidy
from .._table import Table
from ..clock._stamps import parse_datetime
from ._decode import Text
from ._dialect import Dialect

_DELSYS_UNIT = re.compile(r"Label: (.+?) Sampling frequency: .*? Unit: (\S+) Domain Unit:")
_ACTIGRAPH_START = re.compile(r"date format (\w).*\n.*\nStart Time (\S+)\nStart Date (\S+)")
_APDM_VERSION = re.compile(r'\s*"?Format=\d', re.IGNORECASE)


def read_comments(comments: list[str], table: Table) -> None:
    """Take the units that Delsys lists above its table, and the start that ActiGraph states there."""
    units = {match[1]: match[2] for line in comments if (match := _DELSYS_UNIT.match(line))}
    table.units = [unit or units.get(name, "") for name, unit in zip(table.names, table.units, strict=True)]
    if start := _ACTIGRAPH_START.search("\n".join(comments[:5])):
        table.start_time = parse_datetime(f"{start[3]} {start[2]}", day_first=start[1] == "d")


def name_sites(text: Text, dialect: Dialect, table: Table) -> None:
    """APDM heads a sensor's first columns with its number, and the rest with its site. Give all the site.

    The site goes in front like a subject's name, which may be left out when indexing.
    """
    line = next((line.text for line in text.head[:10] if _APDM_VERSION.match(line.text)), "")
    cells = [tidy(cell) for cell in dialect.split(line)[1:] if cell]
    numbers, sites = cells[::2], cells[1::2]
    if len(numbers) == len(sites) and all(number[-1:].isdigit() for number in numbers):
        site_of = dict(zip(numbers, sites, strict=True))
        for i, name in enumerate(table.names):
            if site := site_of.get(name.partition("_")[0]):
                table.names[i] = f"{site}:{name}"
