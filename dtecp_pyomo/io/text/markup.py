"""XML whose elements know their lines. Entities are refused, so nothing expands or reaches another file."""

import re
from typing import Any
from xml.etree import ElementTree

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from ...errors import InputError

_ROOT = re.compile(
    r"(?s)(?:\s+|<\?.*?\?>|<!--.*?-->|<!\w[^\[>]*(?:\[.*?\]\s*)?>)*+<(?:[\w.-]+:)?([\w.-]+)[\s/>]"
)
_LINE = "{}line"  # no attribute of a file can have this name


def root_name(text: str) -> str | None:
    """The name of the first element, if the text starts as XML does."""
    found = _ROOT.match(text[:100_000])
    return found[1] if found else None


def parse_xml(text: str) -> ElementTree.Element:
    """The root. Tags lose their namespaces, which hand-written files lack."""
    body = text.lstrip()
    builder = _Builder(skipped=text.count("\n", 0, len(text) - len(body)))
    parser = DefusedXMLParser(target=builder)
    builder.expat = parser.parser
    try:
        parser.feed(body)
        return parser.close()
    except DefusedXmlException:
        raise InputError("XML entities are not supported", line=builder.line()) from None
    except ElementTree.ParseError as error:
        if str(error).startswith("unbound prefix") and (bound := _with_prefixes_bound(text)) != text:
            return parse_xml(bound)
        cause = f"the XML is truncated or not well-formed ({str(error).partition(':')[0]})"
        raise InputError(cause, line=builder.line()) from None


def line_of(element: ElementTree.Element) -> int:
    return int(element.attrib[_LINE])


def _with_prefixes_bound(text: str) -> str:
    """Some exporters use `xsi:` or `gx:` without declaring it. The root gets the missing declarations."""
    if not (root := _ROOT.match(text)):
        return text
    end = root.end(1)
    declared = re.findall(r"xmlns:([\w.-]+)", text[end : text.find(">", end)])
    missing = set(re.findall(r"[<\s]([A-Za-z][A-Za-z0-9_.-]*+):[A-Za-z]", text)) - {"xml", "xmlns", *declared}
    return text[:end] + "".join(f' xmlns:{prefix}="urn:{prefix}"' for prefix in missing) + text[end:]


class _Builder(ElementTree.TreeBuilder):
    expat: Any

    def __init__(self, skipped: int) -> None:
        super().__init__()
        self._skipped = skipped

    def line(self) -> int:
        return self.expat.CurrentLineNumber + self._skipped

    def start(self, tag: Any, attrs: Any, /) -> Any:
        attrs[_LINE] = self.line()
        return super().start(tag.rpartition("}")[2], attrs)
