"""Write a job's declared settings as Markdown, for the manual's page of reference."""

from collections import defaultdict

from rockct.declaration import Setting, declared, nested_tables


def markdown_reference(kind: type) -> str:
    """The table of a job's settings, and then the keys of each of its tables under a heading.

    Tables of one class, such as `[references]` and `[cleaned]`, share a heading.
    """
    names_by_class = defaultdict(list)
    for name, table in nested_tables(kind).items():
        names_by_class[table.item_hint].append(f"`{table.spelt(name)}`")
    parts = [markdown_table(kind)]
    for table_class, names in names_by_class.items():
        parts += [f"### {' and '.join(names)}", markdown_table(table_class, "key")]
    return "\n\n".join(parts)


def markdown_table(kind: type, heading: str = "setting") -> str:
    """A row for each field of a class. `heading` says what they are: "setting", "key" and so on."""
    lines = [f"| {heading} | default | unit | meaning |", "| --- | --- | --- | --- |"]
    for each in declared(kind).values():
        # An inner table in brackets would need the outer one's name, as in [fluids.oil_region].
        name = each.spelt() if heading == "setting" else each.name
        cells = [f"`{name}`", _default_cell(each), each.unit, _meaning_cell(each)]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def _default_cell(each: Setting) -> str:
    if each.is_required:
        return "*required*"
    if isinstance(each.default, bool):
        return "true" if each.default else "false"
    if isinstance(each.default, str) and each.default:
        return f'`"{each.default}"`'
    return each.default_text


def _meaning_cell(each: Setting) -> str:
    if not each.choices:
        return each.help
    choices = ", ".join(f'`"{choice}"`' for choice in each.choices)
    return f"{each.help} The choices are {choices}."
