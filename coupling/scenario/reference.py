"""Writes the key reference and the JSON Schema: python -m coupling.scenario.reference docs"""

import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from coupling.scenario.schema.root import ScenarioKeys

Schema = dict[str, Any]

_PREAMBLE = """\
# Scenario reference

Every key of a scenario file. [Scenarios](scenario.md) shows how they fit together. Where a number
has two units, a bare one is in the first under `units: metric` and in the second under `field`.

`python -m coupling.scenario.reference docs` writes this page and
[scenario.schema.json](scenario.schema.json) from `coupling/scenario/schema/`.
"""


def generated_files() -> dict[str, str]:
    """The text of each file, by name."""
    schema = ScenarioKeys.model_json_schema()
    sections = {"ScenarioKeys": schema, **schema.pop("$defs")}
    return {
        "scenario-reference.md": "\n".join([_PREAMBLE, *_pages("ScenarioKeys", sections, set())]),
        "scenario.schema.json": json.dumps(_editor_schema(sections), indent=1) + "\n",
    }


def _pages(name: str, sections: dict[str, Schema], done: set[str]) -> Iterator[str]:
    """A table for the section, then one for each section that it is the first to use."""
    done.add(name)
    section = sections[name]
    rows = [
        f"| `{key}` | {_value_text(schema)} | {schema['description']} |"
        for key, schema in section["properties"].items()
    ]
    head = [f"## {_title(name)}", "", section["description"], "", "| key | value | meaning |"]
    yield "\n".join([*head, "| --- | --- | --- |", *rows, ""])
    for used in re.findall(r"#/\$defs/(\w+)", json.dumps(section)):
        if used not in done:
            yield from _pages(used, sections, done)


def _title(name: str) -> str:
    words = re.findall("[A-Z][a-z]*", name.removesuffix("Keys"))
    return " ".join(words).capitalize().replace("Vfp", "VFP")


def _value_text(schema: Schema) -> str:
    if "anyOf" in schema:
        return " or ".join(_value_text(s) for s in schema["anyOf"] if s.get("type") != "null")
    if "$ref" in schema:
        title = _title(schema["$ref"].rpartition("/")[2])
        return f"[{title}](#{title.lower().replace(' ', '-')})"
    if "enum" in schema:
        return ", ".join(f"`{option}`" for option in schema["enum"])
    if "x-unit" in schema:
        return schema["x-unit"] or "number"
    if "items" in schema:
        return f"list of {_value_text(schema['items'])}"
    if "additionalProperties" in schema:
        return f"name: {_value_text(schema['additionalProperties'])}"
    plain = {"boolean": "true or false", "integer": "whole number"}
    return schema.get("title") or plain.get(str(schema["type"]), "text")


def _editor_schema(sections: dict[str, Schema]) -> Schema:
    """Adds the short forms that the loader accepts. Nothing is required, as files are merged."""
    definitions = {}
    for name, section in sections.items():
        keys = {key: _with_short_forms(schema) for key, schema in section["properties"].items()}
        definition = {
            "description": section["description"],
            "type": ["object", "null"],
            "properties": keys,
            "additionalProperties": False,
        }
        if short := section.get("x-shorthand"):
            alone = section["properties"][short]["anyOf"][0]
            definition = {"anyOf": [definition, alone]}
        definitions[name] = definition
    root = definitions.pop("ScenarioKeys")
    dialect = "https://json-schema.org/draft/2020-12/schema"
    return {"$schema": dialect, "title": "Wellcast scenario", **root, "$defs": definitions}


def _with_short_forms(schema: Schema) -> Schema:
    forms = schema["anyOf"]
    # One item may stand for a list of one.
    singles = [form["items"] for form in forms if "items" in form]
    return {"description": schema["description"], "anyOf": [*forms, *singles]}


if __name__ == "__main__":
    for file_name, text in generated_files().items():
        Path(sys.argv[1], file_name).write_text(text, encoding="utf-8", newline="\n")
