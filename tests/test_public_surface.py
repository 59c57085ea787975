"""What users may rely on. `stored/public.txt` may gain names and arguments, and never lose any."""

import inspect
from importlib import import_module

from typer.main import get_command

from medianbench.harness.cli import app

from support import ROOT

MODULES = ["algorithms", "generators", "generators.strategies", "harness", "harness.known_wrong"]


def described(name, value):
    if not (inspect.isfunction(value) or inspect.ismethod(value)):
        return name
    signature = inspect.signature(value)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    return f"{name}{signature.replace(parameters=bare, return_annotation=signature.empty)}"


def surface():
    for path in MODULES:
        module = import_module(f"medianbench.{path}")
        for name in module.__all__:
            value = getattr(module, name)
            yield described(f"{path}.{name}", value)
            if inspect.isclass(value):
                for member in sorted({*vars(value), *inspect.get_annotations(value)}):
                    if not member.startswith("_") or member == "__init__":
                        yield described(f"{path}.{name}.{member}", getattr(value, member, None))
    for name, command in sorted(get_command(app).commands.items()):
        flags = (flag for option in command.params for flag in option.opts + option.secondary_opts)
        yield " ".join(["medianbench", name, *flags])


def test_the_public_surface_is_the_one_on_record():
    assert list(surface()) == (ROOT / "tests/stored/public.txt").read_text("utf-8").splitlines()
