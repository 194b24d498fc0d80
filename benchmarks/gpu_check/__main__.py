"""PYTHONPATH=benchmarks python -m gpu_check [--device cpu] [--only WORD]. It needs no network."""

import argparse
import contextlib
import io
import resource
import sys
import time
import traceback
from pathlib import Path
from tempfile import TemporaryDirectory

import torch
import transformers

from gpu_check import reorderers, translators
from gpu_check.toy import Check, Skipped
from preorder_nn import PreorderError
from preorder_nn.alignment.pretrained.devices import describe_device, resolve_device


def peak_megabytes(device: str) -> float:
    """On a CPU, of the whole process so far. The memory of `torchrun`'s processes is not seen."""
    if device == "cuda":
        return torch.cuda.max_memory_allocated() / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def run(name: str, check: Check, device: str) -> bool:
    if device == "cuda":
        torch.cuda.reset_peak_memory_stats()
    start, log = time.perf_counter(), io.StringIO()
    try:
        with contextlib.redirect_stdout(log), contextlib.redirect_stderr(log):
            passed, finding = check()
    except Skipped as reason:
        print(f"{name:<28}skipped: {reason}", flush=True)
        return True
    except Exception:  # the other checks still have something to say
        passed, finding = False, f"\n{log.getvalue()[-2000:]}{traceback.format_exc()}"
    cost = f"{time.perf_counter() - start:5.1f} s {peak_megabytes(device):6.0f} MB"
    print(f"{name:<28}{'ok    ' if passed else 'FAILED'} {cost}  {finding}", flush=True)
    return passed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--device", choices=["cuda", "cpu"], default="cuda")
    parser.add_argument("--only", default="", help="run the checks whose name holds this")
    options = parser.parse_args()
    try:
        device = describe_device(resolve_device(options.device))
    except PreorderError as error:
        sys.exit(str(error))
    print(f"{device}, torch {torch.__version__}, transformers {transformers.__version__}")
    transformers.logging.disable_progress_bar()
    transformers.logging.set_verbosity_error()
    with TemporaryDirectory() as scratch:
        checks = reorderers.checks(Path(scratch), options.device) | translators.checks(
            Path(scratch), options.device
        )
        results = [run(name, check, options.device) for name, check in checks.items() if options.only in name]
    if not results:
        sys.exit(f"no check is named like {options.only!r}")
    sys.exit(0 if all(results) else f"{results.count(False)} of {len(results)} checks failed")


if __name__ == "__main__":
    main()
