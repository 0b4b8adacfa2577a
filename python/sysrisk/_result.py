"""What the jobs give back. All are plain data, and can be pickled."""

from __future__ import annotations

import html
import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _core
from ._errors import UsageError
from ._table import Table

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl


@dataclass(frozen=True)
class Chart:
    """A picture, which a notebook shows."""

    svg: str = field(repr=False)

    def _repr_svg_(self) -> str:
        return self.svg


class Result:
    """A job's findings. It shows as the text that the command prints."""

    def __init__(self, answer: dict[str, Any]) -> None:
        self._answer = answer

    def to_dict(self) -> dict[str, Any]:
        """The document that the command prints under `--json`."""
        document: dict[str, Any] = json.loads(self._answer["json"])
        if "output" in self._answer:
            document["output"] = self._answer["output"]
        return document

    @property
    def table(self) -> Table:
        """The table that the command writes with `-o`."""
        return Table(self._answer["tables"]["main"])

    @property
    def tables(self) -> dict[str, Table]:
        """The job's further tables, such as "grid" of `bands` and "summary" of `panel`."""
        tables = self._answer["tables"].items()
        return {name: Table(columns) for name, columns in tables if name != "main"}

    def to_pandas(self) -> pd.DataFrame:
        """`table` as a pandas frame."""
        return self.table.to_pandas()

    def to_polars(self) -> pl.DataFrame:
        """`table` as a polars frame."""
        return self.table.to_polars()

    @property
    def chart(self) -> Chart | None:
        """The job's picture, if it draws one."""
        svg = self._answer["chart"]
        return None if svg is None else Chart(svg)

    @property
    def rejects(self) -> bool:
        """Whether the command would fail under `--fail-on-reject`."""
        return bool(self._answer["rejects"])

    @property
    def warnings(self) -> list[str]:
        """The warnings that the job gave."""
        return list(self._answer["warnings"])

    @property
    def notes(self) -> list[str]:
        """What the job said that is no cause for concern."""
        return list(self._answer["notes"])

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the table (.csv, .tsv, .parquet), the chart (.svg) or the JSON (.json).

        The file is written whole or not at all, and never over a file that the job read.
        """
        _core.save(path, self._content(Path(path).suffix.lower()), self._answer["files"])

    def _content(self, suffix: str) -> Any:  # noqa: ANN401
        if suffix == ".json":
            return json.dumps(self.to_dict(), indent=2, ensure_ascii=False) + "\n"
        if suffix != ".svg":
            return self._answer["tables"]["main"]
        if self.chart is None:
            raise UsageError("this result has no chart")
        return self.chart.svg

    def __repr__(self) -> str:
        notes = (f"note: {note}" for note in self.notes)
        return "\n".join([*notes, self._answer["text"].rstrip()])

    def _repr_html_(self) -> str:
        return (
            f"<pre>{html.escape(repr(self))}</pre>{self._answer['chart'] or ''}"
            f"<details><summary>The table</summary>{self.table._repr_html_()}</details>"
        )


class Report(Result):
    """One self-contained HTML page, which a notebook shows. Its table is a summary."""

    @property
    def html(self) -> str:
        """The page. `save` writes it to a path that ends in .html."""
        return str(self._answer["content"])

    def _content(self, suffix: str) -> Any:  # noqa: ANN401
        return self.html if suffix in ("", ".html", ".htm") else super()._content(suffix)

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles apart from the notebook's.
        style = "width: 100%; height: 80vh; border: 0; background: white"
        return f'<iframe sandbox srcdoc="{html.escape(self.html)}" style="{style}"></iframe>'
