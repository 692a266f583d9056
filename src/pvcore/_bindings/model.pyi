from collections.abc import Callable
from typing import Any

from pvcore._checks import Floats

class Callbacks:
    def explain(self, status: int) -> Exception: ...

class ModelHandle(Callbacks):
    @staticmethod
    def of_capsule(capsule: object) -> ModelHandle: ...
    @staticmethod
    def of_equation(
        name: bytes,
        flags: int,
        parameters: list[dict[str, Any]],
        equation: Callable[..., Floats],
    ) -> ModelHandle: ...
    @property
    def built_in(self) -> bool: ...
    def describe(self) -> tuple[str, str, int, list[dict[str, Any]]]: ...
