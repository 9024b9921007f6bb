"""The examples that come with the package."""

import os
import re
from pathlib import Path

from evohydro.errors import InputError, suggest

_PACKAGE = Path(__file__).parent
# A wheel carries configs/ and problems/ inside the package; a checkout has them beside it.
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent


def examples() -> dict[str, str]:
    """The examples that come with the package.

    Returns:
        Each example's name, and what it shows.

    Examples:
        >>> evohydro.examples()["household-summer"]
        "Kusakana's off-grid household on a summer day: the least diesel fuel"
    """
    return {
        path.stem: path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")
        for path in sorted((_ROOT / "configs").glob("*.yaml"), key=lambda path: path.stem)
    }


def is_example(name: str) -> bool:
    return name in {path.stem for path in (_ROOT / "configs").iterdir()}


def example_file(name: str) -> Path:
    return _ROOT / "configs" / f"{name}.yaml"


def init(example: str, folder: str | os.PathLike[str]) -> Path:
    """Copy an example into a folder as run.yaml, problem.yaml and its data, to make it your own.

    Args:
        example: One of the names from `examples`.
        folder: It is made if need be. No file in it is replaced.

    Returns:
        The path of run.yaml.

    Examples:
        >>> study = evohydro.load(evohydro.init("household-summer", "my-site"))
        >>> study.spec.name
        'Rural household, summer'
    """
    if example not in examples():
        raise InputError(f"'{example}' is not an example; {suggest(example, examples())}")
    run_text = example_file(example).read_text(encoding="utf-8")
    typed = re.findall(r"^problem: *(\S+)", run_text, flags=re.MULTILINE)[0]
    problem = example_file(example).parent / typed
    problem_text = problem.read_text(encoding="utf-8")
    files = {
        "run.yaml": run_text.replace(typed, "problem.yaml").encode(),
        "problem.yaml": problem_text.encode(),
    }
    for path in problem.parent.glob("*.csv"):
        if path.name in problem_text:
            files[path.name] = path.read_bytes()

    folder = Path(folder)
    if taken := [name for name in files if (folder / name).exists()]:
        raise InputError(f"{folder} already holds {', '.join(taken)}; choose another folder")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            (folder / name).write_bytes(content)
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}; choose another folder") from None
    return folder / "run.yaml"
