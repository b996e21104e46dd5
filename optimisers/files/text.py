"""From bytes to text, however the file was saved."""

import codecs
import re
import unicodedata

from optimisers.core.errors import InputError

_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
# A table has too few words for letter statistics, but its accents must all come from one alphabet. Likeliest first.
_ALPHABETS = [
    ("cp1252", "äöüßé"),
    ("cp1254", "çğıİöşüâîû"),
    ("cp1252", "àâçéèêëîïôœùûüÿ"),
    ("cp1252", "áéíóúñü"),
    ("cp1252", "áàâãçéêíóôõú"),
    ("cp1252", "àèéìòù"),
    ("cp1252", "åæøäöé"),
    ("cp1250", "ąćęłńóśźż"),
    ("cp1250", "áäčďéěíĺľňóôŕřšťúůýž"),
    ("cp1250", "áéíóöőúüű"),
    ("cp1250", "ăâîşţ"),
    ("cp1250", "čćđšž"),
    ("cp1252", "áðéíóúýþæö"),
    ("cp1254", "çğıİöşüâîûáàäéèêëíóôñ"),
    ("cp1252", "àáâãäåæçèéêëìíîïñòóôõöøœùúûüÿßšž"),
]
_SIGNS = "\u00a0\u00ad€£¥¢°ºª±µ²³¼½¾×÷§©®™«»¿¡·•…‰–—‘’‚“”„´Øø"  # noqa: RUF001
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_NOT_FOR_FILES = {"idna", "punycode", "unicode-escape", "raw-unicode-escape"}
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
_SIGN_IN_WORD = re.compile(rb"[A-Za-z][\xa3\xa5\xb3\xbe][a-z]|[\xaa\xba][a-z]")
_OPTION = ", or give `encoding`"
_SAMPLE = 200_000


def decode_text(content: bytes, encoding: str | None = None) -> str:
    """The text without its byte-order mark. Raises InputError where the bytes do not settle the encoding."""
    try:
        return decode(content, encoding)[0]
    except InputError as error:  # Unlike a table, other text comes with no options.
        raise InputError("", error.problems[0].message.removesuffix(_OPTION)) from None


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text, and the encoding that it was read in. A byte-order mark overrules `encoding`."""
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    encoding = marked or encoding or _unmarked(content)
    try:
        if codecs.lookup(encoding).name in _NOT_FOR_FILES:
            raise LookupError(encoding)
        text = content.decode(encoding)
        text.encode()
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, "replace").count("\n") + 1
        message = f"line {line} has a byte that is not {encoding} text; save the file as UTF-8{_OPTION}"
        raise InputError("encoding", message) from None
    except (LookupError, ValueError):
        raise InputError("encoding", f"cannot read this as '{encoding[:40]}'; try utf-8, cp1252 or cp1254") from None
    return text.lstrip("\ufeff"), encoding


def _unmarked(content: bytes) -> str:
    head = content[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 5 and min(even, odd) < len(head) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", head)) > 2 + len(head) / 100:
        raise InputError("file", "this is not a text file")
    try:
        content.decode()
    except UnicodeDecodeError as error:
        return _code_page(content, error.start)
    return "utf-8"


def _code_page(content: bytes, first_odd_byte: int) -> str:
    nearby = content[max(0, first_odd_byte - _SAMPLE) : first_odd_byte + _SAMPLE]
    as_utf8 = nearby.decode(errors="replace")
    if len(re.findall(r"[^\x00-\x7f]", as_utf8)) >= 2 * as_utf8.count("\ufffd"):
        return "utf-8"  # With a stray byte, which the caller reports by its line.
    words = b" ".join(word for word in dict.fromkeys(_WORD.findall(nearby)) if not word.isascii())
    high = bytes(sorted(set(content.translate(None, bytes(range(128))))))
    in_long_runs = sum(map(len, re.findall(rb"[\x80-\xff]{4,}", words)))
    if in_long_runs < len(words) / 2:
        signs = "" if _SIGN_IN_WORD.search(words) else _SIGNS
        for encoding, letters in _ALPHABETS:
            if set(high.decode(encoding, "replace")) <= set(letters + letters.upper() + signs):
                return encoding
    if likeliest := _by_letter_statistics(words):
        return likeliest
    word = max(words.split(b" ")[:5], key=len)[:24]
    readings = {word.decode(name, "replace"): name for name in ["cp1254", "cp1250", "cp1252", *_OTHER_SCRIPTS]}
    shown = ", ".join(f"'{text}' in {name}" for text, name in readings.items() if "\ufffd" not in text)
    line = content.count(b"\n", 0, first_odd_byte) + 1
    raise InputError(
        "encoding",
        f"the file is not UTF-8, and its code page is unclear: line {line} has {shown}. Save it as UTF-8{_OPTION}",
    )


def _by_letter_statistics(words: bytes) -> str | None:
    from charset_normalizer import from_bytes

    matches = sorted(from_bytes(words, cp_isolation=_OTHER_SCRIPTS), key=lambda match: match.chaos - match.coherence)
    scores = [match.coherence - match.chaos for match in matches] + [0.0, 0.0]
    return matches[0].encoding if scores[0] > 0.3 and scores[0] - scores[1] > 0.1 else None


def plain_words(text: str) -> str:
    """What is left when case, accents and punctuation are ignored: `ARIZA_Tarihi` gives `ariza tarihi`."""
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", text.casefold().replace("ı", "i")))
