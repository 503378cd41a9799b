"""Tries edge values on each key of the two configs, and prints those on which the schema and the program disagree."""

import json
import subprocess
from pathlib import Path

import jsonschema

# The name R is that of a rule, of a file in it and of a module, so it is sound wherever a name is.
VALUES = [None, True, False, 0, 1, 1.0, 1.5, -1, 1e7, "", "1", "1.0", "R", [], [None], [1], ["R"], {}]
KINDS = ["Enum", "EnumSpecifier", "IfStatement", "Pragma", "Parameter"]
CONFIGS = {"project": ".codegen/config.yaml", "rule": ".codegen/rules/R/config.yaml"}
REQUIRED = {"rule": "R", "command": ["R"]}


def trials(schema, whole):
    """Yields configs for the schema, each with one edge value."""
    for step in schema.get("$ref", "#").split("/")[1:]:
        schema = (whole if step in ("definitions", "properties") else schema)[step]
    yield from VALUES
    rest = {key: REQUIRED[key] for key in schema.get("required", [])}
    for key, inner in schema.get("properties", {}).items():
        if schema.get("additionalProperties") is False:
            yield from ({**rest, key: value} for value in trials(inner, whole))
    if isinstance(schema.get("additionalProperties"), dict):
        yield from ({"r": value} for value in trials(schema["additionalProperties"], whole))
    if "propertyNames" in schema:
        yield from ({name: value} for name in ("Big", "1a", "a-b", "*") for value in (None, "any"))
    if "items" in schema:
        yield from ([value] for value in trials(schema["items"], whole))
    yield from KINDS if "anyOf" in schema else schema.get("enum", [])


for kind, path in CONFIGS.items():
    schema = json.loads(Path(f".codegen/editor/{kind}.schema.json").read_text())
    validator = jsonschema.Draft7Validator(schema)
    for text in dict.fromkeys(json.dumps(config) for config in trials(schema, schema)):
        Path(path).write_text(text)
        done = subprocess.run(["codegen", "list", "R", "--deny-warnings"], capture_output=True, text=True)
        # No schema knows which files, rules and modules there are.
        is_about_a_name = any(words in done.stderr for words in ("[E001]", "[E027]", "[W032]", "does not exist", "cannot read", "cannot be read"))
        if (done.returncode == 0) != validator.is_valid(json.loads(text)) and not is_about_a_name:
            print(kind, text, done.stderr.partition("\n")[0] or "only the program takes it")
    Path(path).write_text("")
