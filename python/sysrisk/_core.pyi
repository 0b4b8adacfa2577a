import os
from collections.abc import Callable
from typing import Any, Self, final

__all__ = ["VERSION", "Held", "run", "sample", "save"]

VERSION: str

@final
class Held:
    def __new__(cls, json: str) -> Self: ...
    def history(self) -> list[tuple[str, str, bytes | list[str]]]: ...

def run(
    name: str,
    keywords: dict[str, Any],
    progress: Callable[[str, int, int], object],
    warnings: list[tuple[str, str]],
) -> dict[str, Any]: ...
def sample() -> list[tuple[str, str, bytes | list[str]]]: ...
def save(
    path: str | os.PathLike[str],
    content: str | list[tuple[str, str, bytes | list[str]]] | None,
    inputs: list[str],
) -> None: ...
