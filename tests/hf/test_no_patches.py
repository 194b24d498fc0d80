import subprocess
import sys

PROGRAM = """
import pkgutil, sys
from importlib import import_module

import datasets, transformers

for family in ("Bart", "MBart", "M2M100", "T5", "MT5"):
    getattr(transformers, f"{family}ForConditionalGeneration")
transformers.MarianMTModel, transformers.Seq2SeqTrainer, transformers.AutoModelForCausalLM

def state(cls):
    return {name: dict(dict.items(one)) if isinstance(one, dict) else one for name, one in vars(cls).items()}

def is_same(old, new):
    if isinstance(old, dict) and isinstance(new, dict):
        return old.keys() == new.keys() and all(is_same(old[key], new[key]) for key in old)
    return old is new or isinstance(old, list) and old == new

classes = {
    one
    for name, module in list(sys.modules.items()) if name.startswith(("transformers.", "datasets."))
    for one in list(vars(module).values())
    if isinstance(one, type) and one.__module__.startswith(("transformers.", "datasets."))
}
assert transformers.MarianMTModel in classes
before = {cls: state(cls) for cls in classes}

import preorder_nn
for module in pkgutil.walk_packages(preorder_nn.__path__, "preorder_nn."):
    if module.name.startswith(("preorder_nn.hf", "preorder_nn.student", "preorder_nn.translators.neural")):
        import_module(module.name)
print([cls.__name__ for cls in classes if not is_same(before[cls], state(cls))])
"""


def test_no_import_changes_a_class_of_transformers_or_datasets():
    done = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True, timeout=300)
    assert done.stdout == "[]\n", done.stderr
