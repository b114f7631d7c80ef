import io
import zipfile
from itertools import combinations

import openpyxl
import pytest

from dtecp_pyomo.errors import InputError


def put(folder, name, content):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def rows(instance):
    return [(edge.id, edge.source, edge.target, edge.cost) for edge in instance.edges]


def content(instance):
    """All that an instance says, whatever the order of its nodes."""
    groups = {name: members.tolist() for name, members in instance.conflicts.groups.items()}
    points = instance.coordinates
    places = None if points is None else dict(zip(instance.nodes, points.tolist(), strict=True))
    rules = instance.conflicts.pairs.tolist(), groups, instance.built.tolist(), instance.forbidden.tolist()
    return set(instance.nodes), rows(instance), rules, places, instance.geographic


def assert_refused(reader, path, line, *words):
    with pytest.raises(InputError) as caught:
        reader(path)
    assert (caught.value.path, caught.value.line) == (path, line), caught.value
    assert all(word in caught.value.cause for word in words), caught.value


def row_order(size):
    return list(combinations(range(size), 2))


def brief(value):
    """A test id that leaves out a file's content, which is long and may differ from run to run."""
    if isinstance(value, list):
        return "+".join(map(str, value))
    is_content = isinstance(value, bytes) or (isinstance(value, str) and ("\n" in value or not value))
    return "file" if is_content else None


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        for row in table:
            sheet.append(row)
    book.save(path)
    return book


def links(instance):
    """The links, whatever their ids, order and direction."""
    return undirected((edge.source, edge.target, edge.cost) for edge in instance.edges)


def undirected(triples):
    return sorted((*sorted([u, v], key=str), cost) for u, v, cost in triples)


def noted(instance, *words):
    return any(all(word in note for word in words) for note in instance.notes)


def named_sets(sets):
    return {name: members.tolist() for name, members in sets.items()}


def zipped(members, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return buffer.getvalue()


def ods(*rows):
    """A spreadsheet of rows, each given as its XML."""
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    table = f'<table:table table:name="Links">{"".join(rows)}</table:table>'
    body = f"<office:body><office:spreadsheet>{table}</office:spreadsheet></office:body>"
    return zipped({"content.xml": f"<office:document-content {spaces}>{body}</office:document-content>"})


def ods_row(*values, repeated=1):
    def cell(value):
        if isinstance(value, str) and value.startswith("<"):
            return value
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        return f"<table:table-cell office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"

    cells = "".join(map(cell, values))
    return f'<table:table-row table:number-rows-repeated="{repeated}">{cells}</table:table-row>'
