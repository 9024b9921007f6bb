"""The JSON Schema of run files and problem files, for editors."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from evohydro.models.registry import model_class, model_names
from evohydro.studies.run_file import RunFile


def json_schema() -> dict[str, Any]:
    """One schema for both kinds of file, with every model that is installed."""
    specs = {name: model_class(name).spec_type for name in model_names()}
    wanted = [(spec, "validation") for spec in (RunFile, *specs.values())]
    refs, whole = models_json_schema(wanted, schema_generator=_AsTyped)  # type: ignore[arg-type]
    problem = {"$ref": "#/$defs/Problem"}
    whole["$defs"]["RunFile"]["properties"]["problem"]["anyOf"] = [{"type": "string"}, problem]
    whole["$defs"]["Problem"] = {
        "type": "object",
        "required": ["model"],
        "properties": {"model": {"enum": list(specs)}},
        "allOf": [
            {"if": {"properties": {"model": {"const": name}}}, "then": refs[spec, "validation"]}
            for name, spec in specs.items()
        ],
    }
    return {
        "$schema": _AsTyped.schema_dialect,
        "title": "An evohydro run file or problem file",
        "if": {"required": ["problem"]},
        "then": refs[RunFile, "validation"],
        "else": problem,
        **whole,
    }


class _AsTyped(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False
