"""Runs Snakemake with its output in a log file, and follows that file.

A pipe would tie Snakemake to its reader: if `lotka` were killed, Snakemake's next write would fail, and it would hang
with the lock on the result folder. With a file, it runs to its end whatever becomes of `lotka`.
"""

import os
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from lotka.pipeline.snakemake_internals import Progress

# Is given the number of jobs that are done, the number of all jobs, and the rule that started last.
ShowProgress = Callable[[int, int, str], None]
_SECONDS_BETWEEN_READS = 0.05


def run_logged(command: list[str], environment: Mapping[str, str], log: Path, show: ShowProgress) -> int:
    """Runs the command to its end, with its output in `log`, and returns its exit status.

    Ctrl-C or SIGTERM is passed on, so that Snakemake can cancel its jobs. KeyboardInterrupt is raised once it has.
    """
    with (
        log.open("wb") as writer,
        log.open("rb") as reader,
        subprocess.Popen(command, stdout=writer, stderr=subprocess.STDOUT, env=environment) as process,
        _forwarding_stops(process) as stops,
    ):
        progress = Progress()
        for line in _lines_until_exit(reader, process):
            if progress.read(line):
                show(progress.done, progress.total, progress.rule)
    if stops:
        raise KeyboardInterrupt
    return process.returncode


def _lines_until_exit(log: IO[bytes], process: subprocess.Popen[bytes]) -> Iterator[str]:
    """Each whole line of the log, soon after the process has written it."""
    unfinished = b""
    while process.returncode is None:
        with suppress(subprocess.TimeoutExpired):
            process.wait(_SECONDS_BETWEEN_READS)
        *lines, unfinished = (unfinished + log.read()).split(b"\n")
        yield from (line.decode(errors="replace") for line in lines)


@contextmanager
def _forwarding_stops(process: subprocess.Popen[bytes]) -> Iterator[list[int]]:
    """Passes each request to stop on to the process, and notes its signal in the list that is yielded."""
    stops: list[int] = []

    def forward(number: int, _: Any) -> None:
        stops.append(number)
        # Ctrl-C in a terminal has already reached Snakemake.
        if number != signal.SIGINT or not sys.stdin or not sys.stdin.isatty():
            process.send_signal(signal.SIGTERM if os.name == "nt" else signal.SIGINT)

    with ExitStack() as handlers:
        for number in (signal.SIGINT, signal.SIGTERM):
            handlers.callback(signal.signal, number, signal.signal(number, forward))
        yield stops
