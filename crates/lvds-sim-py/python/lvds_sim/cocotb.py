"""Monitors that put a panel on a design's signals. They need cocotb 2."""

from collections.abc import Coroutine, Sequence
from typing import Any

import cocotb
from cocotb.handle import LogicArrayObject, LogicObject
from cocotb.simtime import get_sim_time
from cocotb.triggers import RisingEdge

from ._panel import Name, Option, Panel
from ._report import Report

__all__ = ["ParallelMonitor", "SerialMonitor"]

Signal = LogicObject | LogicArrayObject

_LEVELS = {"0": 0, "L": 0, "1": 1, "H": 1}


def _now_ps() -> int:
    return round(get_sim_time("ps"))


def _levels(signal: Signal) -> list[int | None]:
    """From the rightmost bit on; None for X, Z and their like."""
    return [_LEVELS.get(digit) for digit in reversed(str(signal.value))]


def _sample(signal: Signal | None) -> tuple[int, int]:
    """The top eight bits' value, and those of them that are unknown."""
    levels = [] if signal is None else _levels(signal)[-8:]
    return (
        sum(1 << bit for bit, level in enumerate(levels) if level),
        sum(1 << bit for bit, level in enumerate(levels) if level is None),
    )


class _Monitor:
    def __init__(self, panel: Panel, watchers: Sequence[Coroutine[Any, Any, None]]) -> None:
        #: The panel, for its frames, its report so far and its power sequence.
        self.panel = panel
        self._tasks = [cocotb.start_soon(watcher) for watcher in watchers]

    def finish(self) -> Report:
        """Stops watching, and gives the report."""
        for task in self._tasks:
            task.cancel()
        return self.panel.finish(_now_ps())


class ParallelMonitor(_Monitor):
    """Samples a parallel bus at each rising edge of `clk`. The options are those of `Panel`."""

    def __init__(
        self,
        panel: Name | None = None,
        *,
        clk: LogicObject,
        de: Signal,
        r: Signal,
        g: Signal,
        b: Signal,
        hs: Signal | None = None,
        vs: Signal | None = None,
        **options: Option,
    ) -> None:
        live = Panel(panel, colour_bits=min(len(str(g.value)), 8), **options)
        super().__init__(live, [self._watch(clk, [r, g, b, de, hs, vs])])

    async def _watch(self, clk: LogicObject, signals: list[Signal | None]) -> None:
        while True:
            await RisingEdge(clk)
            values, unknown = zip(*map(_sample, signals), strict=True)
            self.panel.clock(values[:3], *map(bool, values[3:]), time_ps=_now_ps())
            if any(unknown):
                self.panel.mark_unknown(unknown[:3], *map(bool, unknown[3:]))


class SerialMonitor(_Monitor):
    """Recovers the clock from the lanes' positive legs. The options are those of `Panel`.

    Lanes are a vector with lane 0 as its rightmost bit, or a list of signals from lane 0 on.
    """

    def __init__(
        self,
        panel: Name | None = None,
        *,
        link_clk: Signal,
        lanes: Signal | Sequence[Signal],
        link_clk_b: Signal | None = None,
        lanes_b: Signal | Sequence[Signal] | None = None,
        **options: Option,
    ) -> None:
        self._links = [
            [clock, *(data if isinstance(data, Sequence) else [data])]
            for clock, data in (
                (link_clk, lanes),
                (link_clk if link_clk_b is None else link_clk_b, lanes_b),
            )
            if data is not None
        ]
        live = Panel(panel, links=len(self._links), lanes=len(self._read()[0]) - 1, **options)
        live.wires(_now_ps(), *self._read())
        super().__init__(live, [self._watch(signal) for link in self._links for signal in link])

    def _read(self) -> list[list[int | None]]:
        return [[level for signal in link for level in _levels(signal)] for link in self._links]

    async def _watch(self, signal: Signal) -> None:
        while True:
            await signal.value_change
            self.panel.wires(_now_ps(), *self._read())
