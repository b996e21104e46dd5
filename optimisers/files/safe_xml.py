"""XML from a stranger as a tree of elements, each with its line. Entities and deep nesting are refused."""

from dataclasses import dataclass, field
from xml.parsers import expat

from optimisers.core.errors import InputError

DEEPEST, MOST_ELEMENTS = 64, 500_000


@dataclass
class Element:
    tag: str
    attributes: dict[str, str]
    line: int
    children: list["Element"] = field(default_factory=list)

    def refusal(self, message: str) -> InputError:
        return InputError("", f"line {self.line}: {message}")

    def attribute(self, name: str) -> str:
        if not (value := self.attributes.get(name, "").strip()):
            raise self.refusal(f"<{self.tag}> needs the attribute '{name}'")
        return value


def read_xml(text: str) -> Element:
    """The root element, without the text between tags. Nothing is ever fetched. Raises InputError."""
    parser, path, count = expat.ParserCreate(), [Element("", {}, 0)], 0

    def refusal(message: str) -> InputError:
        return InputError("", f"line {parser.CurrentLineNumber}: {message}")

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        if len(path) > DEEPEST:
            raise refusal(f"the XML is nested too deeply: more than {DEEPEST} levels")
        if (count := count + 1) > MOST_ELEMENTS:
            raise refusal(f"the XML has more than {MOST_ELEMENTS:,} elements")
        path[-1].children.append(element := Element(tag, attributes, parser.CurrentLineNumber))
        path.append(element)

    def refuse_entity(name: str, *_: object) -> None:
        raise refusal(f"XML entities are not read, and this file has '{name[:50]}'. Write their text out instead")

    def refuse_defaults(*_: object) -> None:
        raise refusal("an ATTLIST declaration is not read. Remove it, and write the attributes out")

    parser.StartElementHandler, parser.EndElementHandler = start, lambda tag: path.pop()
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    parser.AttlistDeclHandler = refuse_defaults
    try:
        parser.Parse(text.encode(errors="replace").decode(), True)
    except expat.ExpatError as error:
        raise InputError("", f"this is not valid XML: {error}") from None
    return path[0].children[0]
