"""`wearplan examples`."""

import sys
from typing import Annotated

import typer


def examples(name: Annotated[str | None, typer.Argument(help="The example to print.")] = None) -> None:
    """List the example jobs, or print one.

    \b
    Examples:
      wearplan examples
      wearplan examples relay > job.toml
      wearplan examples relay | wearplan run -
    """
    from optimisers.files.documents import example_file, example_files, read_example

    if name:
        sys.stdout.buffer.write(example_file(name).read_bytes())
        return
    width = max(map(len, example_files()))
    for listed in example_files():
        job = read_example(listed)
        print(f"{listed:{width}}  {job['model']:17}  {job['name']}")
