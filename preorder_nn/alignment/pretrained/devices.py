"""Where a network runs."""

import torch

from preorder_nn.core.errors import PreorderError

AUTO = "auto"


def resolve_device(name: str | torch.device) -> torch.device:
    """The device that "auto", "cpu", "cuda", "cuda:1" or "mps" stands for. An absent one is an error.

    >>> resolve_device("cpu")
    device(type='cpu')
    """
    at_hand = torch.accelerator.current_accelerator(check_available=True)
    try:
        device = torch.device((at_hand or "cpu") if name == AUTO else name)
    except (RuntimeError, TypeError) as error:
        raise PreorderError(f"cannot use the device {name!r}: give auto, cpu, cuda, cuda:N or mps") from error
    if device.type == "cpu":
        return torch.device("cpu")
    if at_hand is None or at_hand.type != device.type:
        raise PreorderError(
            f"cannot use the device {str(name)!r}: torch {torch.__version__} finds none here. "
            "Check the driver and torch's build, or choose the device cpu"
        )
    if device.index and device.index >= (count := torch.accelerator.device_count()):
        raise PreorderError(f"cannot use the device {str(name)!r}: the last one is {device.type}:{count - 1}")
    return device


def describe_device(device: torch.device) -> str:
    """For a log: "cpu", or "cuda:0 (NVIDIA L4)"."""
    return f"{device} ({torch.cuda.get_device_name(device)})" if device.type == "cuda" else str(device)
