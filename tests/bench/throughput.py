# SPDX-License-Identifier: GPL-2.0-or-later
"""SIPp's calls per second and 99th-percentile latency, against the floor's."""
import time
from pathlib import Path
from statistics import median, quantiles

from bench.workload import (ABROAD, CONFIG, ORDINARY, SMALL, USUAL, Request,
                            plan)
from lab.handset import Call
from lab.site import Site

ROUNDS = 5
# As fast as it goes with 50 calls under way, and for long enough that SIPp's
# start and end do not show; then at a steady rate.
FLAT_OUT, STEADY, STEADY_RATE = 200_000, 10_000, 2_000


def latencies(trace: Path) -> list[float]:
    """In milliseconds. SIPp's timers tick every 4 ms; its trace is finer."""
    times: dict[str, list[float]] = {}
    for line in trace.read_text().splitlines():
        _, _, seconds, _, call, *_ = line.split("\t")
        times.setdefault(call, []).append(float(seconds))
    return [(each[-1] - each[0]) * 1000 for each in times.values()]


def measure(request: Request, variant: str) -> tuple[float, float]:
    """Calls per second, and the 99th percentile of latency."""
    invite, _ = Call(request.uri, *USUAL, *request.headers).invite()
    steps = [invite, f'<recv response="{request.status}"/>']
    with Site() as site:
        site.plan.write_text(plan(SMALL))
        site.kamailio(CONFIG, ["-x", "tlsf"], **{variant: "1"})
        start = time.monotonic()
        site.handset(steps, trace=False, options=[
            "-m", str(FLAT_OUT), "-users", "50"]).finish()
        seconds = time.monotonic() - start
        site.handset(steps, trace=False, options=[
            "-m", str(STEADY), "-r", str(STEADY_RATE), "-trace_shortmsg",
            "-shortmessage_file", f"{site.root}/times"]).finish()
        times = latencies(site.root / "times")
    return FLAT_OUT / seconds, quantiles(times, n=100)[-1]


def report() -> list[str]:
    """Prints the table. These figures have no target."""
    print("| SIPp | Calls/s | To the floor | 99th percentile | To the floor |"
          "\n|---|--:|--:|--:|--:|")
    for request in (ORDINARY, ABROAD):
        variants = [f"FLOOR_{request.status}", "SCRIPT", "MODULE"]
        # In turn, so that a slow moment of the machine falls on all three.
        rounds = [[measure(request, variant) for variant in variants]
                  for _ in range(ROUNDS)]
        medians = [[median(figures) for figures in zip(*runs)]
                   for runs in zip(*rounds)]
        for name, (rate, ms) in zip(("floor", "script", "module"), medians):
            print(f"| {request.name}: {name} | {rate:,.0f} "
                  f"| {rate / medians[0][0]:.2f} | {ms:.2f} ms "
                  f"| {ms / medians[0][1]:.2f} |")
    return []
