"""The result of `Model.solve`."""

from __future__ import annotations

import html
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from . import _core
from ._arguments import Floats
from ._errors import optional_module
from ._result import Result, column_selector, dates_of

if TYPE_CHECKING:
    import pandas
    from numpy.typing import NDArray

ROWS_SHOWN = 10
COLUMNS_SHOWN = 8


class Event(NamedTuple):
    """An event that fired."""

    time: float
    name: str


class Run(Result):
    """A trajectory. `run["I"]` is a column of `run.values`, not a copy.

    An indexed name gives all its elements: `run["I"]` is then times x elements.
    """

    # The native code makes instances. It sets a field that has a default only where it differs.

    #: The output times.
    t: Floats
    #: times x variables.
    values: Floats
    #: The variables.
    names: tuple[str, ...]
    #: With `certify` or `digits`, a proved bound on the error of each of `values`.
    bounds: Floats | None = None

    _request: tuple[Any, ...]
    _events: Sequence[tuple[float, int, str]] = ()
    _digits: Sequence[tuple[str, str]] = ()

    def __getitem__(self, name: str) -> Floats:
        if name in self.names:
            return self.values[:, self.names.index(name)]
        if name == "t":
            return self.t
        return self.values[:, column_selector(self.names, name)]

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def keys(self) -> tuple[str, ...]:
        return self.names

    @property
    def dates(self) -> NDArray[np.datetime64] | None:
        """The output times as dates, if the model has a `start` line."""
        return dates_of(self.model, self.t)

    @property
    def events(self) -> list[Event]:
        """The events that fired, in order."""
        return [Event(time, name) for time, _, name in self._events]

    @property
    def decimals(self) -> dict[str, list[Decimal]] | None:
        """With `certify` or `digits`, each variable's values with all their digits."""
        if not self._digits:
            return None
        width = len(self.names)
        return {
            name: [Decimal(value or "NaN") for value, _ in self._digits[i::width]]
            for i, name in enumerate(self.names)
        }

    def to_pandas(self) -> pandas.DataFrame:
        """A DataFrame with the columns of the command's CSV: t, the variables, and date."""
        frame: pandas.DataFrame = optional_module("pandas").DataFrame(
            self.values, columns=list(self.names)
        )
        if self.bounds is not None:
            for i, name in enumerate(self.names):
                frame.insert(2 * i + 1, f"{name}_bound", self.bounds[:, i], allow_duplicates=True)
        frame.insert(0, "t", self.t, allow_duplicates=True)
        if self.dates is not None:
            frame.insert(frame.shape[1], "date", self.dates, allow_duplicates=True)
        return frame

    def _rendering(self) -> _core.Rendering:
        return _core.render_run(self)

    def _heading(self) -> str:
        return f"Run of {self.model.name}: {len(self.t)} times x {len(self.names)} variables"

    def _cells(self) -> list[list[str]]:
        """The headers, and the first and last rows."""
        more = ["..."] * (len(self.names) > COLUMNS_SHOWN)
        cells = [["t", *self.names[:COLUMNS_SHOWN], *more]]
        count, half = len(self.t), ROWS_SHOWN // 2
        for i in range(count) if count <= ROWS_SHOWN else [*range(half), None, *range(-half, 0)]:
            if i is None:
                cells.append(["..."] * len(cells[0]))
            else:
                numbers = (self.t[i], *self.values[i, :COLUMNS_SHOWN])
                cells.append([*(f"{number:.7g}" for number in numbers), *more])
        return cells

    def __repr__(self) -> str:
        cells = self._cells()
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        rows = ["  ".join(map(str.rjust, row, widths)) for row in cells]
        return "\n".join([self._heading(), *rows])

    def _repr_html_(self) -> str:
        rows = "".join(
            "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row) + "</tr>"
            for tag, row in zip(["th"] + ["td"] * (ROWS_SHOWN + 1), self._cells(), strict=False)
        )
        return (
            f"<p>{html.escape(self._heading())}</p>{self._picture_html()}"
            f"<table>{rows}</table>{self._messages_html()}"
        )


_core.set_run_class(Run)
