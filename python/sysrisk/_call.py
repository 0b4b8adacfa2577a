"""The one way into the core."""

import os
import warnings
from collections.abc import Mapping
from typing import Any, TypeVar

from . import _core
from ._errors import RiskWarning
from ._input import convert
from ._progress import ProgressLine
from ._result import Result

R = TypeVar("R", bound=Result)

# The keywords whose values are tables.
_TABLES = (
    "data",
    "tables",
    "forecasts",
    "outcomes",
    "state_variables",
    "market_caps",
    "liabilities",
)


def as_typed(job: str, data: object, given: Mapping[str, object]) -> str:
    """The call as it could be typed again. A table in memory goes by its keyword."""

    def shown(name: str, value: object) -> str:
        if isinstance(value, os.PathLike):
            return repr(os.fspath(value))
        return name if name in _TABLES and not isinstance(value, str) else repr(value)

    words = [] if data is None else [shown("data", data)]
    left_out = ("output", "threads", "progress")
    words += [
        f"{name}={shown(name, value)}" for name, value in given.items() if name not in left_out
    ]
    return f"sysrisk.{job}({', '.join(words)})"


def call(kind: type[R], job: str, given: Mapping[str, object], **data: object) -> R:
    """Runs `job`, warns as its caller's caller, and writes the files that were asked for."""
    keywords: dict[str, Any] = {**given, **data}
    progress = keywords.pop("progress", None)
    output = keywords.pop("output", None)
    files: list[str] = []
    for name in _TABLES:
        if (value := keywords.get(name)) is not None:
            named: Mapping[str, object]
            if name == "tables":
                named = value
            elif isinstance(value, list | tuple):
                named = {f"{name}[{place}]": table for place, table in enumerate(value)}
            else:
                named = {name: value}
            keywords[name] = [convert(label, table) for label, table in named.items()]
            files += [os.path.abspath(t) for t in keywords[name] if isinstance(t, str)]
    if keywords.get("state") is not None:
        files.append(os.path.abspath(keywords["state"]))
    if output is not None:
        _core.save(output, None, files)

    line = ProgressLine(progress)
    said: list[tuple[str, str]] = []
    try:
        answer = _core.run(job, keywords, progress if callable(progress) else line, said)
    finally:
        line.clear()
        for concern, message in said:
            warnings.warn(RiskWarning(message, concern), stacklevel=3)

    answer.update(files=files, warnings=[message for _, message in said])
    result = kind(answer)
    if output is not None:
        # These two commands name their output in their JSON.
        if job in ("forecast", "report"):
            answer["output"] = os.fspath(output)
        result.save(output)
    return result
