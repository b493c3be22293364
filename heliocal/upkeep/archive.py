"""A backup is a zip: manifest.json, tables/MODEL.jsonl with a row a line, and files/ as they are stored."""

from datetime import datetime

from pydantic import BaseModel

FORMAT = 1
MANIFEST = "manifest.json"


class Table(BaseModel):
    columns: list[str]
    rows: int


class Manifest(BaseModel):
    format: int
    release: str
    made_at: datetime
    migrations: list[tuple[str, str]]  # the last applied of each app
    tables: dict[str, Table]  # by the model's label
    files: dict[str, str]  # the SHA-256 of each, as it was read

    def __str__(self) -> str:
        rows = sum(table.rows for table in self.tables.values())
        return f"{rows:,} records and {len(self.files):,} files"


def table_member(label: str) -> str:
    return f"tables/{label}.jsonl"


def file_member(name: str) -> str:
    return f"files/{name}"
