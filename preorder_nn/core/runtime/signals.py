"""Let a signal unwind the program like an exit, so that no half-written file or worker stays behind."""

import math
import signal
import sys
import time
from typing import Any

_SECONDS_TO_CLEAN_UP = 5


def exit_on(*names: str) -> None:
    """Exit with 128 plus the signal's number. A signal that is ignored, as under `nohup`, stays so.

    Args:
        names: Such as "SIGTERM". One that this system lacks is skipped.
    """
    last = -math.inf

    def unwind(number: int, frame: Any) -> None:
        nonlocal last
        # A scheduler signals the whole group and a launcher passes that on, which must not cut the clean-up.
        if time.monotonic() - last > _SECONDS_TO_CLEAN_UP:
            last = time.monotonic()
            sys.exit(128 + number)

    for name in names:
        if (number := getattr(signal, name, None)) and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, unwind)
