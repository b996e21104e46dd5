"""A fault tree in the Open-PSA Model Exchange Format, as a `tested_system` job.

Each basic event becomes a group of one channel. A fault tree says when a gate fails, and a job says when it works:
so `or` needs all its inputs, and `and` needs one. Whatever cannot be solved exactly is refused by name.
"""

import math
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from typing import Any

from optimisers.core.errors import InputError
from optimisers.files.safe_xml import Element, read_xml

MISSION_HOURS = 8760
"""The format leaves the mission time to the tool."""

_REMARKS = ("label", "attributes")
_REFERENCES = {"gate": "define-gate", "basic-event": "define-basic-event", "house-event": "define-house-event"}
_CONNECTIVES = ("and", "or", "atleast", "not", "xor")
_UNITS = ("bool", "int", "float", "hours", "hours-1", "demands")
_LAWS = {
    "exponential": ("failure rate",),
    "GLM": ("chance at the start", "failure rate", "repair rate"),
    "periodic-test": ("failure rate", "test interval", "time of the first test"),
}
"""Each law's arguments, before the last, which is the time."""
_NAMED, _LONGEST_NAME = 6, 80


def read_fault_tree(text: str) -> dict[str, Any]:
    """Raises InputError, with the line at fault."""
    root = read_xml(text)
    if root.tag != "opsa-mef":
        raise root.refusal(f"this XML is no Open-PSA fault tree: it starts with <{root.tag[:50]}>, not <opsa-mef>")
    return _Reader(root).job()


def _content(element: Element) -> list[Element]:
    return [child for child in element.children if child.tag not in _REMARKS]


def _unsupported(element: Element, owner: str, instead: str) -> InputError:
    return element.refusal(f"<{element.tag[:50]}>{owner and f' in {owner!r}'} is not supported. {instead}")


def _some(names: list[str], joint: str) -> str:
    return joint.join(names[:_NAMED]) + f"{joint}…" * (len(names) > _NAMED)


class _Reader:
    def __init__(self, root: Element) -> None:
        self._trees: list[str] = []
        self._events: dict[str, Element] = {}
        self._parameters: dict[str, Element] = {}
        self._values: dict[str, float] = {}
        self._gates: dict[str, dict[str, Any]] = {}
        for definition in self._definitions(root):
            known = self._parameters if definition.tag == "define-parameter" else self._events
            if len(name := definition.attribute("name")) > _LONGEST_NAME:
                raise definition.refusal(f"the name '{name[:30]}…' has more than {_LONGEST_NAME} characters")
            if known.setdefault(name, definition) is not definition:
                raise definition.refusal(f"'{name}' is defined twice; the first time is on line {known[name].line}")

    def job(self) -> dict[str, Any]:
        groups: list[dict[str, Any]] = []
        for name in self._parameters:
            self._parameter(name, self._parameters[name])
        for name, definition in self._events.items():
            if definition.tag == "define-gate":
                self._add_gate(name, self._body(definition), name)
            else:
                groups.append({"name": name, **self._group(self._body(definition), name)})
        inputs = {name for gate in self._gates.values() for name in gate["inputs"]}
        top = self._gates.pop(self._top(inputs))
        used = [group for group in groups if group["name"] in inputs]
        parameters: dict[str, Any] = {"groups": used, "gates": [top, *self._gates.values()]}
        description = f"An Open-PSA fault tree, whose top event is '{top['name']}'."
        if any(group.keys() - {"name", "probability"} for group in used):
            parameters["mission_time"] = MISSION_HOURS
            description += f" The file gives no mission time, so the average is over {MISSION_HOURS:,} hours."
        if any(group.get("test_coverage") == 0 for group in used):
            description += " Some events are never repaired, so the chance grows: read the highest chance too."
        if unused := [group["name"] for group in groups if group["name"] not in inputs]:
            description += f" No gate uses these events: {_some(unused, ', ')}."
        words = {"name": (self._trees or [top["name"]])[0][:200], "description": description, "time_unit": "hours"}
        return {"model": "tested_system", **words, "parameters": parameters}

    def _definitions(self, root: Element) -> Iterator[Element]:
        for part in _content(root):
            if part.tag == "define-fault-tree":
                self._trees.append(part.attribute("name"))
            for element in _content(part) if part.tag in ("define-fault-tree", "model-data") else [part]:
                if element.tag not in ("define-parameter", *_REFERENCES.values()):
                    raise _unsupported(element, "", "Only gates, basic events, house events and parameters are read")
                yield element

    def _body(self, definition: Element) -> Element:
        if len(content := _content(definition)) != 1:
            wanted = "formula" if definition.tag == "define-gate" else "value"
            raise definition.refusal(f"'{definition.attribute('name')}' must have one {wanted}, and has {len(content)}")
        return content[0]

    def _top(self, inputs: set[str]) -> str:
        try:
            TopologicalSorter({name: gate["inputs"] for name, gate in self._gates.items()}).prepare()
        except CycleError as error:
            circle = error.args[1][::-1]
            raise InputError(
                "", f"the gates form a cycle, each an input of the one before: {_some(circle, ' → ')}"
            ) from None
        tops = [name for name in self._gates if name not in inputs]
        if not tops:
            raise InputError("", "the file defines no gate, so it has no top event")
        if len(tops) > 1:
            raise InputError("", f"the file has {len(tops):,} top gates: {_some(tops, ', ')}. Keep one, or join them")
        return tops[0]

    def _add_gate(self, name: str, formula: Element, owner: str) -> str:
        gate = self._gates[name] = {"name": name}
        if formula.tag not in _CONNECTIVES:
            gate |= {"inputs": [self._input(formula, owner)], "needed": 1}
            return name
        inputs = [self._input(child, owner) for child in formula.children]
        if not inputs or (formula.tag == "not" and len(inputs) > 1):
            raise formula.refusal(f"<{formula.tag}> in '{owner}' cannot have {len(inputs)} inputs")
        gate["inputs"] = distinct = list(dict.fromkeys(inputs))
        if len(distinct) < len(inputs) and formula.tag not in ("and", "or"):
            raise formula.refusal(f"<{formula.tag}> in '{owner}' has the same input twice")
        if formula.tag in ("not", "xor"):
            gate["logic"] = formula.tag
        elif formula.tag == "atleast":
            least = formula.attribute("min")
            if not (least.isdecimal() and len(least) < 9 and 1 <= int(least) <= len(inputs)):
                raise formula.refusal(f"<atleast> in '{owner}' needs a min from 1 to {len(inputs)}, not '{least[:20]}'")
            gate["needed"] = len(inputs) + 1 - int(least)
        else:
            gate["needed"] = 1 if formula.tag == "and" else len(distinct)
        return name

    def _input(self, element: Element, owner: str) -> str:
        """The name of an event or a gate. A formula inside another becomes a gate of its own."""
        if element.tag in _CONNECTIVES:
            return self._add_gate(f"{owner} (part {len(self._gates)})", element, owner)
        if element.tag not in ("event", *_REFERENCES):
            raise _unsupported(element, owner, "The gates that are read are and, or, atleast, not and xor")
        name, kind = self._known(element, self._events), element.attributes.get("type", element.tag)
        if kind != "event" and _REFERENCES.get(kind) != self._events[name].tag:
            defined = self._events[name].tag.removeprefix("define-")
            raise element.refusal(f"'{name}' is used as a {kind[:20]}, but is defined as a {defined}")
        return name

    def _known(self, reference: Element, known: dict[str, Element]) -> str:
        """A name may have its tree's name before it."""
        if reference.children:
            raise _unsupported(reference.children[0], "", f"A <{reference.tag}> holds nothing but a name")
        name = reference.attribute("name")
        tree, _, local = name.partition(".")
        if name not in known and not (tree in self._trees and local in known):
            raise reference.refusal(f"the {reference.tag} '{name[:_LONGEST_NAME]}' is not defined in this file")
        return name if name in known else local

    def _group(self, law: Element, name: str) -> dict[str, float]:
        if law.tag not in _LAWS:
            return {"probability": self._number(law, name, 1.0)}
        is_whole = len(law.children) == len(_LAWS[law.tag]) + 1
        if not is_whole or law.children[-1].tag != "system-mission-time":
            given = "at a time of its own" if is_whole else f"with {len(law.children)} arguments"
            wanted = f"its {', '.join(_LAWS[law.tag])} and <system-mission-time/>"
            raise law.refusal(f"<{law.tag}> {given}, in '{name}', is not supported. Give {wanted}")
        if law.tag == "exponential":
            return {"undetected_rate": self._number(law.children[0], name), "test_coverage": 0.0}
        first, second, third, _ = law.children
        if law.tag == "periodic-test":
            rate, interval, first_test = (self._number(each, name) for each in (first, second, third))
            if interval == 0:
                raise second.refusal(f"the test interval of '{name}' must be above 0")
            return {"undetected_rate": rate, "test_interval": interval} | (
                {"first_test": first_test} if first_test else {}
            )
        at_start, rate, repair_rate = (
            self._number(first, name, 1.0),
            self._number(second, name),
            self._number(third, name),
        )
        if repair_rate == 0:
            return {"probability": at_start, "undetected_rate": rate, "test_coverage": 0.0}
        return {"detected_rate": rate, "repair_time": 1 / repair_rate, "down_at_start": at_start}

    def _number(self, element: Element, owner: str, most: float = math.inf) -> float:
        if element.tag == "parameter":
            value = self._parameter(self._known(element, self._parameters), element)
        else:
            value = _constant(element, owner)
        if not 0 <= value <= most:
            allowed = "at least 0" if most == math.inf else "a probability, from 0 to 1"
            raise element.refusal(f"the value {value:g} in '{owner}' must be {allowed}")
        return value

    def _parameter(self, name: str, reference: Element) -> float:
        """One parameter may stand for another."""
        chain: dict[str, None] = {}
        while name not in self._values:
            if name in chain:
                raise reference.refusal(f"the parameters form a cycle: {_some([*chain, name], ' → ')}")
            chain[name], definition = None, self._parameters[name]
            if (unit := definition.attributes.get("unit", "float")) not in _UNITS:
                raise definition.refusal(f"the unit '{unit[:20]}' of '{name}' is not supported. Use hours and hours-1")
            if (body := self._body(definition)).tag == "parameter":
                name = self._known(body, self._parameters)
            else:
                self._values[name] = _constant(body, name)
        self._values |= dict.fromkeys(chain, self._values[name])
        return self._values[name]


def _constant(element: Element, owner: str) -> float:
    if element.tag not in ("float", "int", "bool", "constant") or element.children:
        stranger = element if element.tag not in ("float", "int", "bool", "constant") else element.children[0]
        raise _unsupported(
            stranger,
            owner,
            "An event may be a constant, an <exponential>, a <GLM> or a <periodic-test>, of plain numbers",
        )
    text = element.attribute("value")
    try:
        value = float({"true": "1", "false": "0"}[text] if element.tag in ("bool", "constant") else text)
    except (KeyError, ValueError):
        value = math.nan
    if not math.isfinite(value):
        raise element.refusal(f"'{text[:30]}' in '{owner}' is not a value that <{element.tag}> can have")
    return value
