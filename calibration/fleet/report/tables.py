"""A report's tables hold plain values: the PDF rounds them, and the workbook does not."""

from dataclasses import dataclass, field

from accounts.spreadsheets import Cell
from accounts.templatetags.display import NOTHING, exact, number, signed


@dataclass(frozen=True)
class Column:
    title: str
    unit: str = ""
    decimals: int | None = None  # None: text, or a number as it was entered
    is_signed: bool = False
    is_wide: bool = False

    def shown(self, cell: Cell) -> str:
        if not isinstance(cell, int | float):
            return NOTHING if cell is None else str(cell)
        if self.decimals is None:
            return exact(cell)
        return (signed if self.is_signed else number)(cell, self.decimals)


@dataclass(frozen=True)
class Table:
    title: str
    columns: list[Column]
    rows: list[list[Cell]]
    # Drawn below it in the PDF: a name, a deviation and its U, in percent.
    deviations: list[tuple[str, float, float | None]] = field(default_factory=list)


@dataclass(frozen=True)
class Section:
    title: str
    note: str
    tables: list[Table]
    if_empty: str = "No result gives any."

    @property
    def filled(self) -> list[Table]:
        return [table for table in self.tables if table.rows]


UNIT = "µV/(W/m²)"
INSTRUMENT = Column("Instrument", is_wide=True)
