"""Lists the public names, parameters, commands and flags, to compare with promises.txt.

Each has a set of facts. A change that keeps every program working only adds facts, and
`python -m tests.promises` records those. It takes none away.
"""

import ast
import dataclasses
import inspect
from pathlib import Path

import click

import grmkit as gk
from grmkit.cli import main

RECORD = Path(__file__).with_name("promises.txt")
MADE_BY_GRMKIT = {
    *("Cfg", "Fst", "Grammar", "LazyFst", "NgramModel", "Stream", "Transcript"),
    *("Composition", "ErrorRate", "Evaluation", "FailedTest", "Iteration", "Normalization"),
    *("Oracle", "Posteriors", "Sentence", "Stage", "Training", "Utterance"),
    *("BestOutputs", "ChangedInput", "Diff"),
}
BINARY = ["or", "add", "matmul", "sub", "and"]
OPERATORS = [
    *BINARY,
    *(f"r{each}" for each in BINARY),
    "bool",
    "len",
    "iter",
    "getitem",
    "contains",
]
TUNED = {"cache_size"}  # whose defaults change no result


def current():
    return dict(_of_module("gk", gk, {})) | dict(_of_command("grmkit", main))


def recorded():
    lines = (line.partition(": ") for line in RECORD.read_text("utf-8").splitlines())
    return {name: facts.split("; ") for name, _, facts in lines}


def beyond(these, those):
    """The facts of `these` that `those` lack."""
    return [
        f"{name}: {fact}"
        for name, facts in these.items()
        for fact in facts
        if fact not in those.get(name, ())
    ]


def _of_module(name, module, seen):
    for member in sorted(module.__all__, key=lambda each: inspect.ismodule(getattr(module, each))):
        path, value = f"{name}.{member}", getattr(module, member)
        if inspect.ismodule(value):
            yield from _of_module(path, value, seen)
        elif type(value).__module__ in ("types", "typing"):
            yield path, ["type"]
        elif callable(value) and seen.setdefault(value, path) != path:
            yield path, [f"is {seen[value]}"]
        elif inspect.isclass(value):
            yield from _of_class(path, value)
        else:
            yield path, of_call(value) if inspect.isroutine(value) else ["constant"]


def _of_class(name, cls):
    bases = [each for each in cls.__mro__[1:] if each.__module__.startswith("grmkit")]
    facts = ["class", *(f"extends {each.__name__}" for each in bases if _is_public(each.__name__))]
    facts += [f"__{each}__" for each in OPERATORS if f"__{each}__" in vars(cls)]
    facts += [f"[{at}] is {field}" for at, field in enumerate(getattr(cls, "_fields", ()))]
    facts += [f".{each}" for each in _attributes(cls) if _is_public(each)]
    inherited = {each for base in bases if _is_public(base.__name__) for each in vars(base)}
    own = {key for each in (cls, *bases) for key in vars(each)} - inherited
    own = sorted(filter(_is_public, own - {*getattr(cls, "_fields", ())}))
    methods = [each for each in own if callable(getattr(cls, each))]
    yield name, list(dict.fromkeys(facts + [f".{each}" for each in own if each not in methods]))
    if inspect.isfunction(cls.__init__) and cls.__name__ not in MADE_BY_GRMKIT:
        yield f"{name}()", of_call(cls.__init__)
    for method in methods:
        yield f"{name}.{method}", of_call(getattr(cls, method))


def _attributes(cls):
    """Those that each instance is given."""
    if dataclasses.is_dataclass(cls):
        return [each.name for each in dataclasses.fields(cls)]
    return sorted(
        {*inspect.get_annotations(cls)}.difference(getattr(cls, "_fields", ()))
        | {
            node.attr
            for node in ast.walk(ast.parse(inspect.getsource(cls)))
            if isinstance(node, ast.Attribute)
            and isinstance(node.ctx, ast.Store)
            and ast.unparse(node.value) == "self"
        }
    )


def _is_public(name):
    return not name.startswith("_")


def of_call(function):
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    required = [
        each.name
        for each in parameters
        if each.default is each.empty and each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
    ]
    facts = [f"({', '.join(required)})"]
    for at, each in enumerate(parameters):
        default = ... if each.name in TUNED else each.default
        bare = str(each.replace(annotation=each.empty, default=default))
        if each.name not in required:
            facts.append(f"{bare} at {at}" if each.kind is each.POSITIONAL_OR_KEYWORD else bare)
    return facts


def _of_command(name, command):
    required = [each for each in command.params if each.required]
    facts = [f"({' '.join(each.human_readable_name.upper() for each in required)})"]
    for at, each in enumerate(p for p in command.params if isinstance(p, click.Argument)):
        facts.append(f"{'several arguments' if each.nargs < 0 else 'an argument'} at {at}")
    for each in command.params:
        if isinstance(each, click.Option):
            values = getattr(each.type, "choices", [""])
            suffixes = [""] if each.is_flag else [f"={value}" for value in values]
            facts += [flag + end for flag in each.opts + each.secondary_opts for end in suffixes]
    yield name, facts
    if isinstance(command, click.Group):
        context = click.Context(command)
        for each in command.list_commands(context):
            yield from _of_command(f"{name} {each}", command.get_command(context, each))


if __name__ == "__main__":
    old, new = recorded() if RECORD.exists() else {}, current()
    merged = {name: [*old.get(name, ()), *new.get(name, ())] for name in sorted(old | new)}
    lines = [f"{name}: {'; '.join(dict.fromkeys(facts))}\n" for name, facts in merged.items()]
    RECORD.write_text("".join(lines), "utf-8")
