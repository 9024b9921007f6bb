"""Writes the manual's reference pages, and the JSON Schema, from the code."""

import json
from pathlib import Path

from docs import reference_api, reference_commands
from evohydro.studies.schemas import json_schema

HEAD = """# Keys

This page lists every key of a run file and of each model's problem file. A heading such as
`algorithm.islands` names a *block*: a group of keys that are written under that key.
[Running](running.md#the-run-file) and [Problem files](problem-files.md) explain the two files by
example.

`make docs` writes this page from the code. It also writes
[evohydro.schema.json](evohydro.schema.json), with which
[an editor](problem-files.md#in-an-editor) can check the keys as you type.
"""
SHARED = {"Series": "series", "Curve": "curves", "Hours": "hours"}
WORDS = {"string": "text", "integer": "whole number", "boolean": "true or false", "object": "block"}
LIMITS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}


class Page:
    def __init__(self, definitions):
        self.definitions, self.paths, self.waiting = definitions, {}, []

    def section(self, title, roots):
        """A table for each block that is first met here, named by its dotted key."""
        lines = [f"\n## {title}"]
        for path, name in roots.items():
            self.paths[name] = path
            self.waiting.append(name)
        while self.waiting:
            name = self.waiting.pop(0)
            block, path = self.definitions[name], self.paths[name]
            if path != title.lower():
                lines.append(f"\n### {path}")
            if "description" in block:
                lines.append(f"\n{flat(block['description'])}")
            lines.append("\n| key | takes | default | meaning |\n| --- | --- | --- | --- |")
            for key, field in block["properties"].items():
                takes = self.kind(field, key if path == "run file" else f"{path}.{key}")
                given = "required" if key in block.get("required", ()) else default(field)
                lines.append(
                    f"| `{key}` | {takes} | {given} | {flat(field.get('description', ''))} |"
                )
        return "\n".join(lines) + "\n"

    def kind(self, field, path):
        if "$ref" in field:
            return self.link(field["$ref"].rpartition("/")[2], path)
        if "anyOf" in field:
            kinds = [self.kind(each, path) for each in field["anyOf"] if each.get("type") != "null"]
            return " or ".join(dict.fromkeys(kinds))
        if "enum" in field:
            return ", ".join(f"`{value}`" for value in field["enum"])
        if field.get("type") == "array" and field.get("items"):
            return f"list of {self.kind(field['items'], path)}"
        if isinstance(values := field.get("additionalProperties"), dict) and values:
            return f"names, each with {self.kind(values, path)}"
        kind = field.get("type", "anything")
        word = "list" if kind == "array" or isinstance(kind, list) else WORDS.get(kind, kind)
        limits = ", ".join(f"{sign} {field[key]:,}" for key, sign in LIMITS.items() if key in field)
        return f"{word} {limits}".rstrip()

    def link(self, name, path):
        if name in SHARED:
            return f"[{name.lower()}](problem-files.md#{SHARED[name]})"
        if name == "Scenarios":
            return f"names, each with a series, or {self.link('ScenarioFile', path)}"
        if name == "Problem":
            return "a problem"
        if name not in self.paths:
            self.paths[name] = path
            self.waiting.append(name)
        return f"[block](#{self.paths[name].replace('.', '').replace(' ', '-')})"


def flat(text):
    return " ".join(text.split()).replace("|", "\\|")


def default(field):
    value = field.get("default")
    is_plain = value not in (None, "", [], {}) and not isinstance(value, dict)
    return f"`{value if isinstance(value, str) else json.dumps(value)}`" if is_plain else ""


def files():
    schema = json_schema()
    page = Page(schema["$defs"])
    text = HEAD + page.section("Run file", {"run file": "RunFile"})
    shared = {
        "horizon": "Horizon",
        "series from a file": "SeriesFile",
        "curve from a file": "CurveFile",
    }
    text += page.section("In every problem", shared)
    for case in schema["$defs"]["Problem"]["allOf"]:
        model = case["if"]["properties"]["model"]["const"]
        text += page.section(model.capitalize(), {model: case["then"]["$ref"].rpartition("/")[2]})
    return {
        "reference.md": text,
        "commands.md": reference_commands.page(),
        **reference_api.pages(),
        "evohydro.schema.json": json.dumps(schema, separators=(",", ":")) + "\n",
    }


if __name__ == "__main__":
    for name, content in files().items():
        Path(__file__).with_name(name).write_text(content, encoding="utf-8", newline="\n")
