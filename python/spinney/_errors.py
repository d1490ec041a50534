"""The exceptions. A wrong argument raises Python's own `ValueError` or `TypeError` instead."""


class Error(Exception):
    """The base of Spinney's exceptions. Every object stays usable after one."""


class InputError(Error, ValueError):
    """A file or a text is wrong or unreadable. `line` and `column` count from 1, or are None for a whole file."""

    def __init__(self, cause: str, file: str, line: int | None = None, column: int | None = None) -> None:
        super().__init__(cause, file, line, column)
        self.cause, self.file, self.line, self.column = cause, file, line, column

    def __str__(self) -> str:
        place = self.file if self.line is None else f"{self.file}, line {self.line}"
        return f"{place}: {self.cause}"


class AccuracyError(Error):
    """The accuracy that was asked for cannot be certified. The message says what to change."""


class MemoryLimitError(Error, MemoryError):
    """The work does not fit under the memory cap."""


class TimeLimitError(Error, TimeoutError):
    """A call took longer than its timeout."""
