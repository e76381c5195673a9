"""`nwa new-plugin`: writes a plugin package that works, to start from."""

from pathlib import Path
from typing import Annotated

import typer

from nwa_framework.cli.common import out, quoted


def new_plugin(
    folder: Annotated[
        Path, typer.Argument(metavar="NAME", help="The new folder, which also names the type.")
    ],
) -> None:
    """Write a plugin package that installs, passes its tests and solves its example."""
    from nwa_framework.scaffold import write_package

    names, paths = write_package(folder)
    out.print(f'{folder} holds the package {names.package}, with type = "{names.type}":')
    for path in paths:
        out.print(f"  {path}")
    out.print(
        f"\nNext:\n  cd {quoted(folder)}\n"
        '  pip install -e ".[test]"\n  pytest\n  nwa solve example/study.toml\n\n'
        f"Then make src/{names.module}/__init__.py your technology."
    )
