"""What a program or a script can depend on: public names with their parameters, and commands with their flags."""

import dataclasses
import importlib
import inspect
from typing import Literal, get_args, get_origin, get_type_hints

import typer

MODULES = ("simulator", "simulator.demand", "simulator.report", "simulator.cli")


def _default(value):
    """As text. A function is known only by being one, since its name is not public."""
    if value is inspect.Parameter.empty:
        return None
    return "<function>" if callable(value) else repr(value)


def parameters(function):
    return [
        {"name": each.name, "kind": each.kind.name, "default": _default(each.default)}
        for each in inspect.signature(function).parameters.values()
    ]


def _members(kind):
    """A class's public methods with their parameters, and its public attributes."""
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    members = dict.fromkeys([*fields, *vars(kind)])
    for name, value in vars(kind).items():
        if inspect.isfunction(value):
            members[name] = parameters(value)
    return {name: value for name, value in members.items() if not name.startswith("_")}


def public_names():
    found = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            value, entry = getattr(module, name), {}
            if inspect.isclass(value):
                entry["bases"] = [base.__name__ for base in value.__mro__[1:]]
                entry["members"] = _members(value)
            if inspect.isfunction(value) or inspect.isfunction(getattr(value, "__init__", None)):
                entry["parameters"] = parameters(value)
            found[f"{module.__name__}.{name}"] = entry
    return found


def _choices(annotation):
    return list(get_args(annotation)) if get_origin(annotation) is Literal else []


def commands():
    """By command, its arguments under their positions and its options under their flags."""
    from simulator.cli.app import app

    def walk(command, path):
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        own = {}
        for each in command.params:
            for flag in [f"#{arguments.index(each) + 1}"] if each in arguments else each.opts:
                own[flag] = {
                    "required": each.required,
                    "default": repr(each.default),
                    "takes_value": not getattr(each, "is_flag", False),
                    "repeats": bool(each.multiple or each.nargs == -1),
                    "choices": _choices(get_type_hints(command.callback)[each.name]),
                }
        yield path, own
        for name, inner in getattr(command, "commands", {}).items():
            yield from walk(inner, f"{path} {name}")

    return dict(walk(typer.main.get_command(app), "rasim"))
