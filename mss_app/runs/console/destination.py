"""Writes the files that commands make."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from simulation.messages import InputError, Message


def check_destination(path: Path, inputs: Iterable[str]) -> None:
    """Refuse, before any work is done, a file that cannot or must not be written."""
    with writing(path):
        existed = path.is_symlink() or path.exists()
        if path.exists() and any(Path(each).exists() and path.samefile(each) for each in inputs):
            raise InputError(
                Message(
                    "%(file)s is one of the input files. Give the report another name.",
                    file=str(path),
                )
            )
        path.open("ab").close()
        if not existed:
            path.unlink()


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            Message(
                "%(file)s cannot be written (%(cause)s). Choose another name or folder.",
                file=str(path),
                cause=error.strerror or type(error).__name__,
            )
        ) from error
