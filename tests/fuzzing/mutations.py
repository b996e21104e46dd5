"""Random damage to text, bytes, nested values and zip files."""

import copy
import io
import math
import re
import zipfile
from xml.etree import ElementTree

import numpy as np

WORDS = [
    *"0123456789" * 2,
    *".,;:/-+%eE '\"\t\n\r\x00\\()[]{}=#_^",
    *"\u2212\u00a0\u202f\u2019\ufeff\u200b\u0663\u00b2\u00bd\u20ac\u0130\u00df\U0001f527",
    *("nan", "inf", "-inf", "1e308", "1e-320", "1e999", "1e99999999", "-0", "0.0", "1/0", "9" * 25, "1,000", "1.000,5"),
    *(" per ", "h", "year", " min", "FIT", "k", " million", "$", "^-1", "once", " of ", "n/a", "true", "null", "NULL"),
    *(
        "2024-02-30",
        "31/12/9999",
        "0001-01-01",
        "24:00",
        "23:59:60",
        "T",
        "Z",
        "+25:00",
        " PM",
        "Feb",
        "45000",
        "sep=;",
    ),
]
VALUES = [
    *(None, True, False, "", [], {}, [[]], [None], {"": 0}, "\ud800"),
    *(0, 1, -1, 2, 3, 0.5, -0.0, 1e-9, 1e9, 1e-320, 1e308, 10**6, 2**31, 2**63, 10**400, math.nan, math.inf),
]
_NUMBER = re.compile(r"\d+(\.\d+)?")


def changed_text(random, text):
    for _ in range(random.choice((1, 1, 2, 3, 8))):
        start = random.randrange(min(len(text), random.choice((200, len(text)))) + 1)
        stop = start + random.choice((0, 0, 1, 2, 10, 200))
        if random.random() < 0.3 and (number := _NUMBER.search(text, start)):
            start, stop = number.span()
        word = random.choice(WORDS)
        new = random.choice((word, word, word, "", text[start:stop] * 2, word * random.choice((3, 90, 5000))))
        text = text[:start] + new + text[stop:]
    return text


def changed_markup(random, text):
    """The XML stays well formed, so the damage reaches whatever reads its elements."""
    root = ElementTree.fromstring(text)
    for _ in range(random.choice((1, 1, 2, 4))):
        elements = list(root.iter())
        element, other, action = random.choice(elements), random.choice(elements), random.random()
        if action < 0.45 and element.attrib:
            name = random.choice(list(element.attrib))
            element.set(name, random.choice((other.get("name", ""), changed_text(random, element.get(name)))))
        elif action < 0.6:
            element.tag = other.tag
        elif action < 0.7:
            element.attrib = dict(other.attrib)
        elif action < 0.85 and len(element):
            del element[random.randrange(len(element))]
        else:
            element.append(copy.deepcopy(other))
    return ElementTree.tostring(root, "unicode")


def changed_bytes(random, content):
    content = bytearray(content)
    for _ in range(random.choice((1, 1, 4, 30))):
        start = random.randrange(len(content) + 1)
        new = random.choice((random.randbytes(1), random.randbytes(4), b"\xff" * 4, bytes(4)))
        content[start : start + random.choice((len(new), len(new), 0, 50, len(content)))] = new
    return bytes(content)


def changed_value(random, value, others=()):
    """A copy with one place changed, however deep. `others` are further values that may be put there."""
    if isinstance(value, dict | list) and value and random.random() < 0.9:
        value = value.copy()
        key = random.choice(list(value)) if isinstance(value, dict) else random.randrange(len(value))
        action = random.random()
        if action < 0.08:
            del value[key]
        elif action < 0.16 and isinstance(value, list):
            value += [value[key]] * random.choice((1, 40))
        elif action < 0.12:
            value[changed_text(random, key)] = value.pop(key)
        else:
            value[key] = changed_value(random, value[key], others)
        return value
    if isinstance(value, np.ndarray) and value.size and value.ndim:
        return _changed_array(random, value.copy())
    if random.random() < 0.3 and not isinstance(value, dict | list):
        return changed_text(random, str(value))
    return random.choice(others if others and random.random() < 0.3 else VALUES)


def _changed_array(random, array):
    with np.errstate(all="ignore"):
        odd = np.array(random.choice((-1, 0, 7, 250, 1e18, math.nan, math.inf))).astype(array.dtype)
        array.flat[random.randrange(array.size)] = odd
        other_type = array.astype(random.choice((float, np.int8, bool, "U3")))
    return random.choice((array, array, array, array[1:], array[:0], array[None], array.ravel(), other_type))


def changed_zip(random, content):
    """One member is damaged, and the checksums are right, so the damage reaches whatever reads that member."""
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(output, "w") as target:
        victim = random.choice(source.namelist())
        for name in source.namelist():
            member = source.read(name)
            if name == victim:
                member = changed_text(random, member.decode("latin-1")).encode("latin-1", "replace")
            target.writestr(name, member)
    return output.getvalue()
