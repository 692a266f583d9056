"""Run named checks, and report every one that fails."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from pvcore._errors import PVCoreError

T = TypeVar("T")


class CheckError(PVCoreError, AssertionError):
    """A plugin breaks its contract.

    Attributes:
        failures: What went wrong, by the name of the check.
    """

    def __init__(self, message: str, failures: dict[str, str] | None = None) -> None:
        super().__init__(message)
        self.failures = failures or {}


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise CheckError(complaint)


def run_checks(
    name: str, checks: Iterable[Callable[[T], None]], subject: T
) -> list[str]:
    passed, failures = [], {}
    for check in checks:
        try:
            check(subject)
        except PVCoreError as error:
            failures[check.__name__] = str(error)
        else:
            passed.append(check.__name__)
    if failures:
        lines = "".join(f"\n  {check}: {why}" for check, why in failures.items())
        raise CheckError(f"{name!r} breaks its contract:{lines}", failures)
    return passed
