"""The errors that a user can cause. Each is also the matching built-in."""

from collections.abc import Iterable
from os import PathLike


class PVCoreError(Exception):
    """Base of every error that a user can cause."""


class InputError(PVCoreError, ValueError):
    """A value, or the contents of a file, cannot be used."""


class InputTypeError(PVCoreError, TypeError):
    """An argument has the wrong type."""


class UnknownNameError(InputError, KeyError):
    """No model, option, parameter or column has this name."""

    # KeyError would put the message in quotes.
    __str__ = Exception.__str__


class OutOfRangeError(PVCoreError, IndexError):
    """An index lies past the end."""


class FileError(PVCoreError, OSError):
    """A file cannot be opened or written."""


class MissingFileError(FileError, FileNotFoundError):
    """A file does not exist."""


class MissingDependencyError(PVCoreError, ImportError):
    """An optional package is needed."""


class PluginError(PVCoreError, RuntimeError):
    """A plugin is broken."""


def unknown_name(kind: str, name: object, known: Iterable[str]) -> UnknownNameError:
    listed = ", ".join(known) or "none"
    return UnknownNameError(f"Unknown {kind} {name!r}. Known: {listed}.")


def file_error(path: str | PathLike[str], error: OSError) -> FileError:
    kind = MissingFileError if isinstance(error, FileNotFoundError) else FileError
    return kind(f"{path}: {error.strerror or error}.")


def missing_dependency(purpose: str, package: str) -> MissingDependencyError:
    return MissingDependencyError(
        f"{purpose} needs {package}. Install it with: pip install '{package}'"
    )
