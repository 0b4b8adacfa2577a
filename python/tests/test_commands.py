"""Each function is its command."""

import json
import re
from pathlib import Path
from typing import Any

import pytest

import sysrisk
from conftest import Command

pytestmark = pytest.mark.filterwarnings("ignore::sysrisk.RiskWarning")

PAIR = {"market": "SP500", "firms": ["BAC", "GE"]}
ACCOUNTS = {"market_caps": "caps.csv", "liabilities": "debt.csv"}
CALLS: list[tuple[str, list[str], dict[str, Any]]] = [
    ("fit", ["prices.csv"], {"series": ["SP500", "BAC"], "start": "2018-01-02"}),
    ("measure", [], {"dist": "skew-t", "nu": 6, "xi": 0.9, "rho": 0.5, "band": (0.3, 0.7)}),
    ("forecast", ["prices.csv"], {**PAIR, "output": "out.csv"}),
    ("forecast", ["prices.csv"], {"series": "JPM", "next": True, "confidence": 0.9}),
    ("backtest", ["prices.csv"], {**PAIR, "dist": "skew-t", "draws": 199, "seed": 3}),
    ("backtest", [], {"forecasts": "ewma.csv", "draws": 199, "all": True}),
    ("backtest", ["prices.csv"], {"series": "GE", "horizon": 5, "paths": 500}),
    ("regulatory", ["prices.csv"], {"series": ["BAC", "GE"], "weights": [0.6, 0.4]}),
    ("compare", ["ewma.csv", "historical.csv"], {}),
    ("compare", ["ewma.csv", "historical.csv", "garch.csv"], {"draws": 500}),
    ("bands", ["prices.csv"], {"series": "JPM", "method": "likelihood", "level": [0.01, 0.05]}),
    ("monitor", ["prices.csv"], {**PAIR, "paths": 2000}),
    ("srisk", ["prices.csv"], {**PAIR, **ACCOUNTS, "paths": 5000}),
    ("panel", ["prices.csv"], {**PAIR, "start": "2021-01-04"}),
    ("analytical", ["prices.csv"], {**PAIR, "portfolio": True}),
    ("report", ["prices.csv"], {"series": "GE", "draws": 199, "output": "out.html"}),
]


def flags(keywords: dict[str, Any]) -> list[str]:
    words = []
    for name, value in keywords.items():
        words.append("--" + {"start": "from", "end": "to"}.get(name, name).replace("_", "-"))
        if value is not True:
            words.append(",".join(map(str, value if isinstance(value, list | tuple) else [value])))
    return words


@pytest.mark.parametrize(("job", "files", "keywords"), CALLS)
def test_to_dict_is_the_commands_json(
    command: Command, job: str, files: list[str], keywords: dict[str, Any]
) -> None:
    Path("caps.csv").write_text("Date,BAC,GE\n2022-12-28,260,70\n")
    Path("debt.csv").write_text("Date,BAC,GE\n2022-09-30,2800,150\n")
    for method in ("ewma", "historical", "garch"):
        sysrisk.forecast("prices.csv", series="GE", method=method, output=f"{method}.csv")
    expected = json.loads(command(job, *files, *flags(keywords), "--json"))
    assert getattr(sysrisk, job)(*files, **keywords).to_dict() == expected


@pytest.mark.parametrize("job", sorted({job for job, _, _ in CALLS}))
def test_every_flag_is_a_typed_keyword_that_the_core_takes(command: Command, job: str) -> None:
    found = re.findall(r"^ {2,6}(?:-\w, )?--([a-z-]+)", command(job, "--help"), re.MULTILINE)
    # These are a result's methods here.
    of_the_shell = {"help", "json", "quiet", "fail-on-reject", "chart", "grid-output", "summary"}
    names = {
        {"from": "start", "to": "end"}.get(f, f).replace("-", "_")
        for f in set(found) - of_the_shell
    }
    kind = getattr(sysrisk.keywords, "Source" if job == "regulatory" else job.title())
    assert names <= set(kind.__annotations__)

    files, keywords = next((files, given) for name, files, given in CALLS if name == job)
    unset = dict.fromkeys(kind.__annotations__) | keywords
    with pytest.raises(TypeError, match="'zebra'"):
        getattr(sysrisk, job)(*files, **unset, zebra=1)


def test_a_saved_table_is_the_commands_file(command: Command) -> None:
    command("forecast", "prices.csv", "--market", "SP500", "-o", "theirs.csv")
    result = sysrisk.forecast("prices.csv", market="SP500")
    result.save("ours.csv")
    assert Path("ours.csv").read_text() == Path("theirs.csv").read_text()
    with pytest.raises(sysrisk.Error, match="prices.csv"):
        result.save("prices.csv")
