from collections.abc import Callable
from typing import TypeVar

Error = TypeVar("Error", bound=BaseException)


def raises(kind: type[Error], text: str, function: Callable[..., object], *arguments: object) -> Error:
    try:
        function(*arguments)
    except kind as error:
        assert text in str(error), error
        return error
    raise AssertionError(f"{function} raised nothing")
