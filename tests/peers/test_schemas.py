"""Takt's JSON Schemas, judged by an independent validator."""

import json
import os
import subprocess
from pathlib import Path
from typing import Any

import pytest
import yaml
from conftest import ROOT
from jsonschema import Draft7Validator


def takt(*arguments: str) -> str:
    return subprocess.run([os.environ["TAKT"], *arguments], check=True, capture_output=True, text=True).stdout


@pytest.fixture(scope="module")
def validators() -> dict[str, Draft7Validator]:
    schemas: dict[str, Any] = json.loads(takt("schema"))
    for schema in schemas.values():
        Draft7Validator.check_schema(schema)
    return {kind: Draft7Validator(schema) for kind, schema in schemas.items()}


def kind_of(path: Path) -> str:
    by_folder = {"io-maps": "io-map", "profiles": "profile", "scenarios": "scenario"}
    is_named_for_its_kind = path.stem in ("site", "chart", "plant", "faults")
    return by_folder.get(path.parent.name, path.stem if is_named_for_its_kind else "machine")


def test_every_shipped_file_fits_its_schema_until_a_key_is_misspelt(validators: dict[str, Draft7Validator]) -> None:
    paths = [*ROOT.glob("programs/**/*.yaml"), *ROOT.glob("io-maps/**/*.yaml")]
    assert {kind_of(path) for path in paths} == set(validators)
    for path in paths:
        validator, content = validators[kind_of(path)], yaml.safe_load(path.read_text())
        assert [error.message for error in validator.iter_errors(content)] == [], path
        assert not validator.is_valid({**content, "nmae": "x"}), path


@pytest.mark.parametrize(
    ("right", "wrong"),
    [("budget:", "bugdet:"), ("type: ton", "type: tin"), (" pt:", " tp:"), ("reaction: hold", "reaction: halt")],
)
def test_a_slip_deep_in_a_chart_is_found(validators: dict[str, Draft7Validator], right: str, wrong: str) -> None:
    chart = (ROOT / "programs/leak-tester/chart.yaml").read_text()
    assert not validators["chart"].is_valid(yaml.safe_load(chart.replace(right, wrong)))


def test_new_files_point_at_schemas_that_they_fit(tmp_path: Path) -> None:
    takt("new", str(tmp_path))
    paths = list(tmp_path.glob("**/*.yaml"))
    assert len(paths) == 4
    for path in paths:
        pointer = path.read_text().splitlines()[0].removeprefix("# yaml-language-server: $schema=")
        Draft7Validator(json.loads((path.parent / pointer).read_text())).validate(yaml.safe_load(path.read_text()))
