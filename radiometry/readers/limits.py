"""The largest input that is read. Each limit is well above real use."""

MAX_FILE_BYTES = 5_000_000_000  # one file, or all members of one zip, unpacked
MAX_COLUMNS = 2_000
MAX_LINE_BYTES = 500_000
MAX_HEADER_LINES = 1_000  # the first row of data comes within these
MAX_ZIP_MEMBERS = 10_000
MAX_WORKBOOK_BYTES = 500_000_000  # unpacked; a workbook is held in memory
MAX_WORKBOOK_CELLS = 10_000_000  # rows times columns of one sheet
MAX_LIST_BYTES = 20_000_000  # a table with no time axis, such as an instrument list
FIRST_YEAR, LAST_YEAR = 1950, 2099  # a stamp outside is damage


def size_text(byte_count: int) -> str:
    for unit, size in (("GB", 10**9), ("MB", 10**6), ("kB", 10**3)):
        if byte_count >= size:
            return f"{byte_count / size:g} {unit}"
    return f"{byte_count} bytes"
