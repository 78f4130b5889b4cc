"""The quick commands, beside importing NumPy."""

from benchmarks import sites
from benchmarks.common import Row, in_turns, measure, vadose


def run():
    site = sites.big_site(10)
    numpy, *ours = in_turns(
        15,
        lambda: measure("-c", "import numpy"),
        lambda: vadose("--help"),
        lambda: vadose("status", "--site", site),
    )
    return [
        Row(
            f"`vadose {command}`",
            f"{1000 * cost.seconds:.0f} ms ({cost.seconds / numpy.seconds:.1f} times)",
            f"`import numpy`: {1000 * numpy.seconds:.0f} ms",
            f"at most {limit} times",
            cost.seconds <= limit * numpy.seconds,
        )
        for command, cost, limit in zip(("--help", "status"), ours, (2, 4), strict=True)
    ]
