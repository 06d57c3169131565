"""Whole models with independent answers. Each case names its source."""

import json
from pathlib import Path

import pytest

import directrix as dx

CASES = [
    case
    for path in sorted((Path(__file__).parent / "cases").glob("*.json"))
    for case in json.loads(path.read_text("utf-8"))
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_case(case):
    def run():
        model = dx.Model.from_dict(case["model"])
        return getattr(model, case["run"])(**case["options"]).to_dict()

    if "refused" in case:
        with pytest.raises(getattr(dx, case["refused"])):
            run()
        return
    result = json.loads(json.dumps(run(), allow_nan=False))
    for check in case["expect"]:
        found = result
        for key in check["path"].split("."):
            found = found[int(key) if isinstance(found, list) else key]
        found = abs(found) if check.get("magnitude") else found
        allowed = check.get("atol", check.get("rtol", 0) * abs(check["value"]))
        assert abs(found - check["value"]) <= allowed, check["path"]
