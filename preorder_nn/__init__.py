"""Pre-ordering for machine translation: put a source sentence into the target's word order."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from preorder_nn.core.catalog.registry import load
from preorder_nn.core.errors import InputError, PreorderError, PreorderWarning
from preorder_nn.core.labels.batches import reorder_with_spans
from preorder_nn.core.reorderer import BaseReorderer, Reorderer
from preorder_nn.core.reordering import Proposal, Reordering
from preorder_nn.core.version import __version__

if TYPE_CHECKING:
    from preorder_nn.alignment.aligner import align
    from preorder_nn.augment.learning import learn_synthesizer
    from preorder_nn.augment.mapping import Augment
    from preorder_nn.augment.mixing import mix_synthetic
    from preorder_nn.hf.inputs.collator import DataCollatorForPreordering
    from preorder_nn.hf.inputs.mapping import Preorder
    from preorder_nn.hf.modeling.loading import load_translation_model
    from preorder_nn.hf.modeling.models import equip
    from preorder_nn.hf.translation import Translator
    from preorder_nn.student.from_pairs.training import train
    from preorder_nn.translator_training.training import train_translator
    from preorder_nn.translators.base import Decoding
    from preorder_nn.translators.registry import open_translator
    from preorder_nn.translators.translating import translate


# Imported on first use, so that `import preorder_nn` stays free of torch and transformers.
_LAZY = {
    "Augment": "preorder_nn.augment.mapping",
    "DataCollatorForPreordering": "preorder_nn.hf.inputs.collator",
    "Decoding": "preorder_nn.translators.base",
    "Preorder": "preorder_nn.hf.inputs.mapping",
    "Translator": "preorder_nn.hf.translation",
    "align": "preorder_nn.alignment.aligner",
    "train": "preorder_nn.student.from_pairs.training",
    "equip": "preorder_nn.hf.modeling.models",
    "learn_synthesizer": "preorder_nn.augment.learning",
    "mix_synthetic": "preorder_nn.augment.mixing",
    "load_translation_model": "preorder_nn.hf.modeling.loading",
    "open_translator": "preorder_nn.translators.registry",
    "train_translator": "preorder_nn.translator_training.training",
    "translate": "preorder_nn.translators.translating",
}

__all__ = [
    "Augment",
    "BaseReorderer",
    "DataCollatorForPreordering",
    "Decoding",
    "InputError",
    "Preorder",
    "PreorderError",
    "PreorderWarning",
    "Proposal",
    "Reorderer",
    "Reordering",
    "Translator",
    "__version__",
    "align",
    "equip",
    "learn_synthesizer",
    "load",
    "load_translation_model",
    "mix_synthetic",
    "open_translator",
    "reorder_with_spans",
    "train",
    "train_translator",
    "translate",
]


def __getattr__(name: str) -> Any:
    if name in _LAZY:
        return getattr(import_module(_LAZY[name]), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
