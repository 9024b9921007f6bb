"""Reads YAML 1.2 into plain lists and dicts, remembering the line of every value."""

import io
import re
import warnings
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from evohydro.errors import InputError
from evohydro.inputs.faults import Place

MAX_DEPTH = 40
MAX_VALUES = 500_000
MAX_CHARACTERS = 10_000_000
_STANDARD = "tag:yaml.org,2002:"
_PASTED_SPACES = re.compile(r"^[ \xa0]+|(?<=[:,-])\xa0+", re.MULTILINE)
_QUOTED_PATH = re.compile(r'\b(?:file|problem): *"[^"\n]*"')
_SEPARATOR = re.compile(r"\\\\|\\(?!x[0-9A-F]{2}|u[0-9a-fA-F]{4}|U[0-9A-F]{8})")
_QUOTED_OR_TABS = re.compile(
    r"""(?<=\S) *\t[ \t]*|"[^"\n]*"|'[^'\n]*'|^\t[ \t]*(?=#|$)""", re.MULTILINE
)


def parse(text: str, name: str) -> tuple[Any, dict[Place, int]]:
    """The data, and the line of each place in it. Nothing in the text can run code."""
    require_size(text, name)
    reader, text = _Reader(name), _as_meant(text)
    try:
        with warnings.catch_warnings(action="ignore"):  # an anchor may be defined anew
            root = reader.yaml.compose(text)
        data = None if root is None else reader.read(root, ())
    except MarkedYAMLError as error:
        raise InputError(_syntax_message(error, text, name)) from None
    except YAMLError as error:
        raise InputError(f"{name}: {str(error).splitlines()[0]}; remove that character") from None
    except RecursionError:
        raise InputError(f"{name}: nested over {MAX_DEPTH} levels deep; flatten it") from None
    if reader.errors:
        raise InputError(*dict.fromkeys(reader.errors))
    return data, reader.lines


def require_size(text: str, name: str) -> None:
    """Counted roughly before parsing, which takes a kilobyte of memory for each value."""
    if len(text) > MAX_CHARACTERS or text.count(",") + text.count("\n") > MAX_VALUES:
        limits = f"{MAX_CHARACTERS / 1e6:g} MB or {MAX_VALUES:,} values"
        raise InputError(f"{name}: over {limits} of YAML; move long series to CSV files")


def _as_meant(text: str) -> str:
    """Tabs and no-break spaces between values are spaces. A backslash in a path parts folders."""
    if "\xa0" in text:
        text = _PASTED_SPACES.sub(lambda found: " " * len(found[0]), text)
    if "\t" in text:
        text = _QUOTED_OR_TABS.sub(lambda found: found[0] if found[0][0] in "\"'" else " ", text)
    return _QUOTED_PATH.sub(lambda path: _SEPARATOR.sub(r"\\\\", path[0]), text)


def dump(data: object) -> str:
    yaml = YAML(typ="safe", pure=True)
    yaml.width = 100
    yaml.representer.sort_base_mapping_type_on_output = False
    yaml.representer.ignore_aliases = lambda _: True
    plainly = yaml.representer.represent_scalar
    yaml.representer.represent_scalar = lambda tag, value, style=None, anchor=None: plainly(
        tag, value, _style(value) or style, anchor
    )
    stream = io.StringIO()
    yaml.dump(data, stream)
    return stream.getvalue().replace("\xa0", r"\xA0")  # which `parse` then leaves as it is


def _style(text: str) -> str | None:
    """Lines are written as lines, unless `parse` would change some of their characters."""
    if "\xa0" in text or "\t" in text:
        return '"'
    return "|" if "\n" in text and text.replace("\n", "").isprintable() else None


def _syntax_message(error: MarkedYAMLError, text: str, name: str) -> str:
    line = (error.problem_mark or error.context_mark).line
    typed = "".join(text.split("\n")[line : line + 1])
    if "\t" in typed:
        remedy = "indent with spaces, not tabs"
    elif "\\" in typed and '"' in typed:
        remedy = "write a Windows path in 'single quotes' or with /"
    elif error.context_mark is not None and error.context_mark.line != line:
        remedy = (
            f"check the indentation, brackets and quotes from line {error.context_mark.line + 1}"
        )
    else:
        remedy = "check its indentation, and put quotes round text that holds ': '"
    return f"{name}, line {line + 1}: {error.problem} in {typed.strip()[:60]!r}; {remedy}"


class _Reader:
    def __init__(self, name: str) -> None:
        self.name = name
        self.yaml = YAML(typ="safe", pure=True)
        self.lines: dict[Place, int] = {}
        self.errors: list[str] = []
        self._visits = 0

    def read(self, node: Node, place: Place) -> Any:
        self._visit(node, len(place))
        self.lines.setdefault(place, node.start_mark.line + 1)
        if isinstance(node, SequenceNode):
            return [self.read(item, (*place, index)) for index, item in enumerate(node.value)]
        if isinstance(node, MappingNode):
            entries = self._entries(node, len(place))
            for key, (key_node, _) in entries.items():
                self.lines[*place, key] = key_node.start_mark.line + 1
            return {key: self.read(value, (*place, key)) for key, (_, value) in entries.items()}
        return self._scalar(node)

    def _entries(self, node: MappingNode, depth: int) -> dict[str, tuple[Node, Node]]:
        merged: dict[str, tuple[Node, Node]] = {}
        own: dict[str, tuple[Node, Node]] = {}
        for key, value in node.value:
            self._visit(key, depth)
            if not isinstance(key, ScalarNode):
                self._complain(key, "a key must be plain text; check the brackets")
            elif key.tag == _STANDARD + "merge":
                for source in value.value if isinstance(value, SequenceNode) else [value]:
                    if isinstance(source, MappingNode):
                        merged = self._entries(source, depth + 1) | merged
                    else:
                        self._complain(key, "<< takes a block of keys, such as <<: *plant")
            elif key.value in own:
                first = own[key.value][0].start_mark.line + 1
                self._complain(key, f"'{key.value}' is already set on line {first}; keep one")
            else:
                own[key.value] = key, value
        return merged | own

    def _scalar(self, node: Node) -> Any:
        kind = str(node.tag).removeprefix(_STANDARD)
        if kind in ("str", "timestamp", "value", "merge"):
            return node.value
        if kind not in ("int", "float", "bool", "null"):
            return self._complain(node, f"the tag {node.tag} is not allowed; give a plain value")
        try:
            return self.yaml.constructor.construct_object(node)
        except (ValueError, KeyError, IndexError):
            return node.value

    def _visit(self, node: Node, depth: int) -> None:
        self._visits += 1
        if depth > MAX_DEPTH:
            raise RecursionError
        if self._visits > MAX_VALUES:
            raise InputError(
                f"{self.name}, line {node.start_mark.line + 1}: over {MAX_VALUES:,} values once "
                "aliases are expanded; move long series to CSV files"
            )

    def _complain(self, node: Node, message: str) -> None:
        self.errors.append(f"{self.name}, line {node.start_mark.line + 1}: {message}")
