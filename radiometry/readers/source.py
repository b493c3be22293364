"""A file as blocks of whole lines in UTF-8, whatever its packing, encoding and line ends."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, cast

import numpy as np

from radiometry.errors import InputError
from radiometry.readers import limits
from radiometry.readers.encoding import decode_narrow, decoder_for, refuse_other_kinds

BLOCK_BYTES = 8_000_000
GZIP_SIGNATURE = b"\x1f\x8b"
_START_BYTES = 4096


@dataclass(frozen=True)
class Block:
    data: bytes  # ends with a line end, unless the file does not
    first_line: int
    line_count: int
    fraction_read: float

    def lines(self) -> list[str]:
        return self.data.decode().removesuffix("\n").split("\n")


@dataclass(frozen=True)
class Source:
    """A file, or the text of one sheet of a workbook."""

    content: Path | bytes
    name: str
    encoding: str | None = None
    sheet: str | None = None

    @contextmanager
    def open(self) -> Iterator[tuple[IO[bytes], IO[bytes], int]]:
        """The unpacked stream, the stored stream beneath it and the stored size."""
        content = self.content
        try:
            with io.BytesIO(content) if isinstance(content, bytes) else content.open("rb") as stored:
                size = stored.seek(0, io.SEEK_END)
                self._check_size(size)
                stored.seek(0)
                packed = stored.read(2) == GZIP_SIGNATURE
                stored.seek(0)
                yield cast(IO[bytes], gzip.GzipFile(fileobj=stored)) if packed else stored, stored, size
        except (gzip.BadGzipFile, EOFError, zlib.error):
            raise InputError(f"{self.name} is a damaged or incomplete gzip file. Copy it again.") from None
        except OSError as error:
            raise InputError(f"{self.name} cannot be opened: {error.strerror or error}.") from None

    def start(self, byte_count: int = _START_BYTES) -> bytes:
        with self.open() as (stream, _, _):
            return stream.read(byte_count)

    def blocks(self, block_bytes: int | None = None) -> Iterator[Block]:
        start = self.start()
        refuse_other_kinds(start, self.name)
        decoder = decoder_for(start, self.encoding)
        rest, line = b"", 1
        for data, is_last, fraction in self._pieces(block_bytes or BLOCK_BYTES):
            data = decoder.decode(data, is_last).encode(errors="replace") if decoder else data
            if b"\0" in data or b"\n" not in data:
                data, rest = re.sub(b"\0+", b"\0", rest + data), b""
            # A final "\r" waits for the next piece, which may start with its "\n".
            last_feed = data.rfind(b"\n")
            end = len(data) if is_last else max(last_feed, data.rfind(b"\r", last_feed + 1, -1)) + 1
            data, rest = _plain(rest + memoryview(data)[:end], is_last), data[end:]
            self._check_line_lengths(data, line)
            count = int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))  # faster than count()
            self._check_line_lengths(rest, line + count)
            if data:
                yield Block(data, line, count + (not data.endswith(b"\n")), fraction)
            line += count

    def _pieces(self, size: int) -> Iterator[tuple[bytes, bool, float]]:
        """A short last piece joins the one before, so the last line is seen with its neighbours."""
        with self.open() as (stream, stored, stored_size):
            piece, total = stream.read(size), 0
            while True:
                fraction = stored.tell() / max(stored_size, 1)
                following = stream.read(size)
                total += len(piece)
                self._check_size(total + len(following))
                if len(following) < size:
                    yield piece + following, True, 1.0
                    return
                yield piece, False, fraction
                piece = following

    def _check_size(self, byte_count: int) -> None:
        if byte_count > limits.MAX_FILE_BYTES:
            limit = limits.size_text(limits.MAX_FILE_BYTES)
            raise InputError(f"{self.name} is larger than the limit of {limit} unpacked. Split it by time.")

    def _check_line_lengths(self, data: bytes, first_line: int) -> None:
        position = 0
        while len(data) - position > limits.MAX_LINE_BYTES:
            end = data.rfind(b"\n", position, position + limits.MAX_LINE_BYTES + 1)
            if end < 0:
                line = first_line + data.count(b"\n", 0, position)
                raise InputError(
                    f"Line {line} of {self.name} is longer than the limit of "
                    f"{limits.size_text(limits.MAX_LINE_BYTES)}. A table has one row on each line."
                )
            position = end + 1


def _plain(data: bytes, is_last: bool) -> bytes:
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not data.isascii():
        data = decode_narrow(data).encode().replace(codecs.BOM_UTF8, b"")
    return data.rstrip(b"\x1a") if is_last else data  # DOS programs end a file with Ctrl-Z
