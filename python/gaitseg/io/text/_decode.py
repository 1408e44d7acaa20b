"""Turns a text file, however it is packed and encoded, into UTF-8 whose lines end in LF or CR LF."""

import codecs
import gzip
import re
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count, pairwise
from typing import Any, NamedTuple

from ... import _core
from ..._base.advice import option
from .._request import MAX_LINE_BYTES, Request

HEAD_LINES = 2000
_HEAD_BYTES = 4 * MAX_LINE_BYTES
_BLOCK_BYTES = 1 << 22
# What a gzip file unpacks to is held only while it is this small, and this few times its packed size.
_MOST_HELD_BYTES, _USUAL_PACKING = 1 << 30, 30
_MOST_LINES_IN_A_CELL = 20
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_WESTERN = re.compile("[^\0-\x7f]{4}|[^\0-\x7f\xc0-\xff\xa0°µ²³¹±·ºª€–—‘’“”…™®©«»œŒ]")  # noqa: RUF001
_OPENS_QUOTE = re.compile(r'(?:^|[,;\t|]) ?"(?:[^"]|"")*$')
# Some devices pad the settings in their header with zero bytes.
_SETTING_LINE = re.compile(rb"^[A-Za-z][ -~]{3}[^\n\x01-\x08]*", re.MULTILINE)
_PADDED_HEADER_BYTES = 1 << 14
_SEPARATOR_LINE = re.compile(rb'"?sep=([^\n])"?[,;\t \r]*(?=\n)', re.IGNORECASE)


class Line(NamedTuple):
    """A line, with its number from 1 and the offset of its first byte."""

    number: int
    offset: int
    text: str


@dataclass
class Text:
    """A file's content, with the delimiter that a ``sep=`` line declared."""

    request: Request
    data: bytes
    metadata: dict[str, Any] = field(default_factory=dict)
    delimiter: str | None = None

    @cached_property
    def head(self) -> list[Line]:
        """The first lines, among which every header must end."""
        return self.lines(0, 1, HEAD_LINES)

    def lines(self, offset: int, number: int, most: int) -> list[Line]:
        """Return up to `most` lines from the one that starts at `offset` and has that `number`."""
        offsets, stop = [offset], min(len(self.data), offset + _HEAD_BYTES)
        while offsets[-1] < stop and len(offsets) <= most:
            offsets.append(self.end_of_line(offsets[-1]))
        texts = [self.data[start:end].decode().rstrip("\r\n") for start, end in pairwise(offsets)]
        return list(map(Line, count(number), offsets, join_quoted(texts)))

    def line_before(self, stop: int) -> tuple[int, str]:
        """Return the offset and the text of the line that ends at `stop`, joined as by `join_quoted`."""
        start = self.data.rfind(b"\n", 0, stop - 1) + 1
        if self.data.count(b'"', start, stop) % 2 and (quote := self.data.rfind(b'"', 0, start)) >= 0:
            opening = self.data.rfind(b"\n", 0, quote) + 1
            if (spanned := self.data.count(b"\n", opening, start)) < _MOST_LINES_IN_A_CELL:
                joined, *others = self.lines(opening, 0, spanned + 1)
                if not any(line.text for line in others):
                    return opening, joined.text
        return start, self.data[start:stop].decode().strip("\r\n")

    def end_of_line(self, offset: int) -> int:
        """Return the offset of the line after the one that `offset` is in."""
        return self.data.find(b"\n", offset) + 1 or len(self.data)

    def line_number(self, offset: int) -> int:
        """Return the number of the line that `offset` is in."""
        return self.data.count(b"\n", 0, offset) + 1


def join_quoted(lines: list[str]) -> list[str]:
    """Put a quoted cell of several lines on its first. The others stay, blank, to keep the count."""
    odd = [i for i, line in enumerate(lines) if '"' in line and line.count('"') % 2]
    for first, last in pairwise(odd):
        if (
            last - first < _MOST_LINES_IN_A_CELL
            and lines[first]
            and _OPENS_QUOTE.search(lines[first][-1000:])
        ):
            lines[first : last + 1] = [" ".join(lines[first : last + 1])] + [""] * (last - first)
    return lines


def load_text(request: Request) -> Text:
    """Read, unpack and decode the file."""
    data, encoding = gunzipped(request), "utf-8"
    if request.encoding or not _core.is_clean_text(data := data.removeprefix(codecs.BOM_UTF8)):
        data, encoding = _decode(request, data)
        # Windows' text mode turns a program's own CR LF into CR CR LF.
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if (zero := data.find(b"\0")) >= 0:
            cause = "holds binary data: it is damaged, or in no known format"
            raise request.error(cause, data.count(b"\n", 0, zero) + 1)
    delimiter = None
    if declared := _SEPARATOR_LINE.match(data):
        delimiter, data = declared[1].decode(), data[declared.end() :]
    return checked(Text(request, data, {"encoding": encoding}, delimiter))


def checked(text: Text) -> Text:
    """Return the text, unless it has a line past the limit."""
    data, start = text.data, 0
    while len(data) - start > MAX_LINE_BYTES:
        end = data.rfind(b"\n", start, start + MAX_LINE_BYTES + 1)
        if end < 0:
            cause = f"the line is longer than the limit of {MAX_LINE_BYTES >> 20} MiB"
            raise text.request.error(cause, text.line_number(start))
        start = end + 1
    return text


def gunzipped(request: Request) -> bytes:
    """Return the content. What may be past the limit is measured first, and unpacked again if it is not."""
    if not request.start.startswith(b"\x1f\x8b"):
        return request.load()
    blocks, size = list[bytes](), 0
    with request.parsing("gzip"), request.path.open("rb") as file, gzip.open(file) as unpacked:
        while block := unpacked.read(_BLOCK_BYTES):
            request.check_unpacked(size := size + len(block))
            blocks.append(block)
            if size > min(_USUAL_PACKING * file.tell(), _MOST_HELD_BYTES):
                blocks.clear()
        if sum(map(len, blocks)) == size:
            return b"".join(blocks)
        blocks.clear()
        unpacked.seek(0)
        return unpacked.read(size)


def _decode(request: Request, data: bytes) -> tuple[bytes, str]:
    """Return the content as UTF-8, and the encoding that it had."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    encoding = encoding or request.encoding or _unmarked_utf16(data[:200])
    if encoding is None:
        # Loggers pad their last block with zeros, and DOS ends a file with Ctrl-Z.
        data = data.rstrip(b"\0\x1a")
        if b"\0" in data[:_PADDED_HEADER_BYTES]:
            head = _SETTING_LINE.sub(lambda line: line[0].replace(b"\0", b""), data[:_PADDED_HEADER_BYTES])
            data = head + data[_PADDED_HEADER_BYTES:]
        if b"\0" in data:
            return data, "utf-8"
    try:
        content = data.decode(encoding or "utf-8")
        return content.replace("\ufeff", "").rstrip("\0\x1a").encode(), encoding or "utf-8"
    except UnicodeError as error:
        if encoding is not None:
            raise request.error(f"is truncated, or is not {encoding} text ({error})") from None
    content = data.decode(errors="replace")
    stray = content.count("\N{REPLACEMENT CHARACTER}")
    if len(content) - len(content.encode("ascii", errors="ignore")) > 2 * stray:
        request.warn(f"has {stray} byte(s) that are not UTF-8, though the rest is")
        return content.encode(), "utf-8"
    content = data.decode("cp1252", errors="replace")
    if odd := _NOT_WESTERN.search(content, 0, _BLOCK_BYTES):
        excerpt = content[max(odd.start() - 10, 0) : odd.end() + 10]
        request.warn(
            f"is not UTF-8 and was read as Windows-1252, which gives {excerpt!r}; pass {option('encoding')}"
        )
    return content.encode(), "cp1252"


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
