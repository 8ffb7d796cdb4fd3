"""Turn the files and flags that Snakemake has merged into a checked config."""

import json
import re
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from contest_lib.study.spec.config import Experiment, Study

_FORMS = {
    "design": "a design's name, file.py:function, or a list of [start, end, height]",
    "eta": "positive widths, lists of widths, or auto",
    "procedure": "names, or mappings that each have a `name`",
}
_PARAMETER = "a number, text, true or false, or a list of those"
_TYPES = {
    **dict.fromkeys(("dict_type", "model_type"), "a mapping of keys to values"),
    **dict.fromkeys(("int_type", "int_parsing", "int_from_float"), "one whole number"),
    **dict.fromkeys(("bool_type", "bool_parsing"), "true or false"),
    **dict.fromkeys(("list_type", "tuple_type"), "a list"),
    "string_type": "text",
}


def amend_default(config: Mapping[str, Any], default: str | Path) -> Mapping[str, Any]:
    """Return the config, merged into the `default` file's if it lists no work of its own.

    That is what lets `--config replicates=50` amend the default study.
    """
    if {"experiments", "analyses"} & set(config):
        return config
    refuse_repeated_keys([default])
    return {**yaml.safe_load(Path(default).read_text(encoding="utf-8")), **config}


def _is_json(text: str) -> bool:
    try:
        json.loads(text)
    except ValueError:
        return False
    return True


def refuse_repeated_keys(files: Iterable[str | Path]) -> None:
    """Raise ValueError if a file gives a key twice, since a YAML reader silently keeps the last."""
    for file in files:
        text = Path(file).read_text(encoding="utf-8")
        # JSON is valid YAML except for tabs, which can only lie between its tokens.
        nodes = [yaml.compose(text.replace("\t", " ") if _is_json(text) else text, yaml.SafeLoader)]
        for node in nodes:
            if isinstance(node, yaml.MappingNode):
                names = [key.value for key, _ in node.value]
                for index, (key, _) in enumerate(node.value):
                    if key.value in names[:index]:
                        raise ValueError(
                            f"{file}, line {key.start_mark.line + 1}: `{key.value}` is given "
                            "twice. Keep one."
                        )
                nodes += [value for _, value in node.value if value not in nodes]
            elif isinstance(node, yaml.SequenceNode):
                nodes += [item for item in node.value if item not in nodes]


def validate(config: Mapping[str, Any]) -> Study:
    """Return the config as a Study, or raise ValueError with a line for each faulty key."""
    try:
        return Study.model_validate(config := _with_null_keys(config))
    except ValidationError as error:
        raise ValueError(_explain(error, config)) from None


def _with_null_keys(node: Any) -> Any:
    """Return a config in which each key `null`, which YAML reads as None, is text again."""
    if isinstance(node, Mapping):
        return {"null" if key is None else key: _with_null_keys(one) for key, one in node.items()}
    return [*map(_with_null_keys, node)] if isinstance(node, list) else node


def _explain(error: ValidationError, config: Mapping[str, Any]) -> str:
    """Return a line for each faulty key. A misspelt key comes first, as it causes a missing one."""
    lines: dict[str, str] = {}
    for fault in sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden"):
        # A default that depends on other keys is not made if one of those is faulty.
        if fault["type"] != "default_factory_not_called":
            key = _key(fault["loc"], config, missing=fault["type"] == "missing")
            lines.setdefault(key, f"{key}: {_message(fault, key)}" if key else _message(fault, key))
    return "\n".join(lines.values())


def _message(fault: ErrorDetails, key: str) -> str:
    """Say what is wrong with the value of `key`, in the terms of a config file."""
    kind, (parent, _, name) = fault["type"], key.rpartition(".")
    if kind == "value_error":
        return fault["msg"].removeprefix("Value error, ")
    if kind == "extra_forbidden":
        return f"no such key; {_advice(name, parent)}"
    # Of a value that may have several forms, Pydantic reports only why it lacks the first.
    form = _FORMS.get(name) or parent.endswith(".parameters") * _PARAMETER
    if kind == "too_short" and not fault["input"]:
        return "list at least one value"
    if kind == "too_long" and not form:
        return f"give at most {fault['ctx']['max_length']} values, not {fault['input']!r}"
    if kind == "missing" and not isinstance(fault["loc"][-1], int):
        return "this key is required"
    if kind == "string_pattern_mismatch":
        allowed = "underscores" if parent.endswith(".parameters") else "hyphens and underscores"
        return f"a name starts with a letter, and may have only letters, digits, {allowed}"
    expected = re.sub(
        r"^\w+ should (be|have) |valid | after validation.*|, unable .*", "", fault["msg"]
    )
    return f"it must be {form or _TYPES.get(kind, expected)}, not {fault['input']!r}"


def _advice(name: str, parent: str) -> str:
    """Return the advice for an unknown key, with the key that was probably meant."""
    in_experiment = (
        parent.startswith("experiments[") and parent.endswith("]") and "]." not in parent
    )
    if in_experiment and name in Study.model_fields:
        return "it belongs at the top of the config"
    keys = Experiment.model_fields if in_experiment else {} if parent else Study.model_fields
    meant = (
        ["eta"] if in_experiment and name == "window" else get_close_matches(name, keys, 1, 0.75)
    )
    return f"did you mean `{meant[0]}`?" if meant else "check its spelling against config/README.md"


def _key(location: tuple[int | str, ...], node: Any, missing: bool) -> str:
    """Return a fault's path in the config, such as `experiments[bump].eta`.

    Pydantic's own names for the members of a union are left out.
    """
    path = ""
    for step in location:
        if isinstance(node, Mapping) and (step in node or (missing and step == location[-1])):
            path, node = f"{path}.{step}", node.get(step)
        elif isinstance(node, list) and isinstance(step, int) and step < len(node):
            node = node[step]
            path += f"[{node.get('name', step)}]" if isinstance(node, Mapping) else ""
    return path.lstrip(".")
