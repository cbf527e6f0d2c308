"""Tell apart the wells of a table, and keep the rows of one."""

import re
from bisect import bisect
from collections.abc import Sequence

from rockct.io.cells import Row, counted, is_not_measured, looks_like_number
from rockct.io.choices import choose
from rockct.io.depth_logs.table_layout import Layout, name_parts
from rockct.io.tables import Table

_WELL = r"well ?bore|well|bore ?hole|pozo|po[cç]o|puits|bohrung|boorgat|скважин[аы]|скв|井名|井号"
_WELL_COLUMN = re.compile(
    rf"((nombre|name|no|n|id|номер) (del? |do |of )?)?({_WELL}|uwi|(drill ?)?hole|site|bhid)"
    r" ?(name|id|no|number|num|code|identifier|label)?|api (no|number)"
)
_WELL_LABEL = re.compile(
    rf"#?\s*(?:{_WELL})(?: name| no\.?)?\s*(?:[:=\t]\s*|\s(?=[^\t]*\d))([^\t]+).*", re.IGNORECASE
)


def well_columns(layout: Layout) -> list[int]:
    """The columns that name a row's well. A column of hole sizes is not one."""

    def is_hole_size(name: str, column: int) -> bool:
        sizes = (re.fullmatch(r"\d+[.,]\d+", row.cell(column)) for row in layout.body)
        return name.endswith("hole") and any(sizes)

    names = (" ".join(name_parts(column.name)) for column in layout.columns)
    return [
        n
        for n, name in enumerate(names)
        if _WELL_COLUMN.fullmatch(name) and not is_hole_size(name, n)
    ]


def rows_of_well(
    table: Table, layout: Layout, rows: list[Row], asked: str | None
) -> tuple[str, list[Row]]:
    """The well's name, if the table gives one, and its rows."""
    in_column = _from_columns(layout, rows)
    wells = in_column or _from_labels(layout, rows)
    names = list(dict.fromkeys(wells))
    if not names or (not in_column and len(names) == 1):
        name = names[0] if names else ""
        if asked and name and asked.casefold() != name.casefold():
            table.warn(f"Its title gives the well as '{name}', and not '{asked}'.")
        return name, rows
    name = choose(table.path, "well", names, asked)
    if len(names) > 1:
        others = counted(len(names) - 1, "other well")
        table.notes.append(f"The well '{name}' was read, and {others} left out.")
    return name, [row for row, well in zip(rows, wells, strict=True) if well == name]


def _from_columns(layout: Layout, rows: Sequence[Row]) -> list[str]:
    """Each row's well. A site and its hole make one name, but a name needs no number as well."""
    wells: list[str] = []
    for column in well_columns(layout):
        names = _filled_down([row.cell(column) for row in rows])
        joined = [f"{a} {b}" for a, b in zip(wells, names, strict=False)]
        if len(set(wells)) < 2 and len(set(names)) > len(set(wells)):
            wells = names
        elif len(set(joined)) > len(set(wells)):
            wells = joined
    return wells


def _filled_down(cells: list[str]) -> list[str]:
    """A name for every row.

    A name is often written only on its first row, and not always in the same case.
    """
    spellings: dict[str, str] = {}
    names, name = [], "unnamed"
    for cell in cells:
        if not is_not_measured(cell) or cell.isalpha():
            name = spellings.setdefault(cell.casefold(), cell)
        names.append(name)
    return names if spellings else []


def _from_labels(layout: Layout, rows: Sequence[Row]) -> list[str]:
    """Each row's well, by the last line above it that names one."""
    labels = {row.line: name for row in (*layout.title, *layout.body) if (name := well_label(row))}
    lines, names = list(labels), ["unnamed", *labels.values()]
    return [names[bisect(lines, row.line)] for row in rows] if labels else []


def well_label(row: Row) -> str:
    """The name on a line such as `Well: A-1`, or nothing."""
    match = row.number_count < 2 and _WELL_LABEL.fullmatch("\t".join(dict.fromkeys(row.filled)))
    if not match or (row.number_count and not looks_like_number(match[1])):
        return ""
    return match[1].strip()
