import json
import socket
import subprocess
import sys

import pytest
import torch
import yaml
from accelerate import Accelerator
from safetensors.torch import load_file
from transformers import BertConfig, BertModel, BertTokenizer

from preorder_nn import InputError, load
from preorder_nn.student.train import training
from preorder_nn.student.train.batches import TrainingData
from preorder_nn.student.train.optimization import take_step
from preorder_nn.student.train.recipe import load_recipe


def accuracy(reorderer, test_set):
    results = reorderer.reorder([words for words, _ in test_set])
    return sum(result.order == order for result, (_, order) in zip(results, test_set, strict=True)) / len(
        test_set
    )


def train(recipe, output, *overrides):
    training.train_student(load_recipe(recipe, [f"output={output}", *overrides]), workers=1)
    return output


def rewritten(recipe, folder, **changes):
    content = {key: value for key, value in (yaml.safe_load(recipe.read_text()) | changes).items() if value}
    (folder / "recipe.yaml").write_text(yaml.safe_dump(content))
    return folder / "recipe.yaml"


@pytest.mark.parametrize("decoder", ["greedy", "beam", "bracket"])
@pytest.mark.parametrize("backend", ["onnx-int8", "torch"])
def test_a_tiny_student_learns_a_toy_grammar(toy_student, toy_test_set, decoder, backend):
    assert accuracy(load(toy_student, decoder=decoder, backend=backend), toy_test_set) >= 0.95
    assert accuracy(load("identity"), toy_test_set) == 0


def test_a_killed_run_resumes_to_the_same_weights(toy_recipe, toy_student, tmp_path, monkeypatch, capsys):
    update = training._Run._update

    def dying(run, batch, step):
        if step == 55:
            raise KeyboardInterrupt
        return update(run, batch, step)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(training._Run, "_update", dying)
        train(toy_recipe, tmp_path)
    train(toy_recipe, tmp_path)
    assert "resuming after step 40" in capsys.readouterr().err
    resumed, whole = (load_file(folder / training.STATE_FILE) for folder in (tmp_path, toy_student))
    assert all(torch.equal(resumed[name], whole[name]) for name in whole)


def test_other_training_in_the_process_changes_nothing(toy_recipe, toy_student, tmp_path):
    earlier = Accelerator(cpu=True, mixed_precision="bf16", gradient_accumulation_steps=4)
    earlier.sync_gradients = False  # as if stopped between two updates
    after, alone = (
        load_file(folder / training.STATE_FILE) for folder in (train(toy_recipe, tmp_path), toy_student)
    )
    assert all(torch.equal(after[name], alone[name]) for name in alone)


def test_a_changed_recipe_does_not_resume_or_overwrite(toy_recipe, toy_student):
    with pytest.raises(InputError, match="other settings"):
        train(toy_recipe, toy_student, "training.seed=2")


@pytest.mark.parametrize(
    ("setting", "advice"),
    [("data.toy.corpus.source={}", "such as encoding: cp1252"), ("exclude=[{}]", "save it as UTF-8")],
)
def test_a_legacy_encoding_shows_before_training(toy_recipe, tmp_path, setting, advice):
    (tmp_path / "old.txt").write_bytes("café\n".encode("cp1252"))
    with pytest.raises(InputError, match=f"old.txt, line 1: not valid utf-8; .*{advice}"):
        load_recipe(toy_recipe, [setting.format(tmp_path / "old.txt")])


def test_raw_parallel_text_is_enough(toy_recipe, toy_test_set, tmp_path):
    def files(name):
        return {
            "source": str(toy_recipe.with_name(f"{name}.src")),
            "target": str(toy_recipe.with_name(f"{name}.trg")),
        }

    corpus = {**files("train"), "dev": files("dev"), "target_language": "generic"}
    # Every sentence has exactly one verb, which eflomal would explain by its null word.
    corpus["aligner"] = {"model": "fast_align"}
    data = {"toy": {"corpus": corpus, "signals": [{"kind": "links", "trains": {"order": 1}}]}}
    recipe = rewritten(toy_recipe, tmp_path, data=data, decoding={"cohesion": 0})
    assert accuracy(load(train(recipe, tmp_path / "student")), toy_test_set) >= 0.9


def test_init_goes_on_from_a_student_with_other_heads(toy_recipe, toy_student, toy_test_set, tmp_path):
    recipe = rewritten(toy_recipe, tmp_path, init=str(toy_student), network=None)
    overrides = ["training.steps=1", "training.learning_rate=0.0001", "decoding.precedence_heads.new=0.5"]
    student = train(recipe, tmp_path / "student", *overrides, "data.toy.signals.0.trains.new=1")
    assert accuracy(load(student), toy_test_set) >= 0.95


def test_a_pretrained_encoder_is_trained_saved_and_loaded(toy_recipe, toy_test_set, tmp_path):
    words = sorted({word for sentence, _ in toy_test_set for word in sentence} - {"birds", "bird"})
    tokens = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", "bi", "##rd", *words]
    BertTokenizer(vocab={token: index for index, token in enumerate(tokens)}).save_pretrained(
        tmp_path / "bert"
    )
    sizes = {"hidden_size": 32, "num_hidden_layers": 2, "num_attention_heads": 4, "intermediate_size": 64}
    torch.manual_seed(0)
    BertModel(BertConfig(vocab_size=len(tokens), **sizes)).save_pretrained(tmp_path / "bert")
    recipe = rewritten(toy_recipe, tmp_path, network={"encoder": str(tmp_path / "bert")})
    student = train(
        recipe, tmp_path / "student", "training.encoder_learning_rate=0.003", "training.steps=200"
    )
    (tmp_path / "bert").rename(tmp_path / "gone")
    assert accuracy(load(student), toy_test_set) >= 0.8


def test_pretrained_embeddings_carry_over_to_words_that_training_never_shows(
    toy_recipe, toy_test_set, tmp_path
):
    kinds = [
        ["cat", "dog", "bird", "fish", "king", "queen", "child", "horse", "otter"],
        ["big", "red", "tiny"],
    ]
    kinds += [["sees", "likes", "hears", "finds", "admires"], ["of"], ["."]]
    kinds += [[token] for token in ("[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]")]
    tokens = [token for kind in kinds for token in kind]
    BertTokenizer(vocab={token: index for index, token in enumerate(tokens)}).save_pretrained(
        tmp_path / "bert"
    )
    sizes = {"hidden_size": 16, "num_hidden_layers": 1, "num_attention_heads": 1, "intermediate_size": 4}
    torch.manual_seed(0)
    bert = BertModel(BertConfig(vocab_size=len(tokens), **sizes))
    bert.get_input_embeddings().weight.data = torch.cat(
        [torch.randn(16).expand(len(kind), -1) for kind in kinds]
    )
    bert.save_pretrained(tmp_path / "bert")
    overrides = [f"embeddings={tmp_path / 'bert'}", "network.pieces=300", "training.learning_rate=0.004"]
    student = load(train(toy_recipe, tmp_path / "student", *overrides))
    (tmp_path / "bert").rename(tmp_path / "gone")
    new = {"cat": "otter", "dog": "otter", "red": "tiny", "sees": "admires", "likes": "admires"}
    unseen = [([new.get(word, word) for word in words], order) for words, order in toy_test_set]
    assert accuracy(student, unseen) >= 0.95


def test_teachers_order_the_given_trees(toy_recipe, tmp_path):
    # No parser would take "John" for the verb, so the order shows which tree was read.
    rows = [("ball", "NN", 2, "nsubj"), ("John", "VBD", 0, "root"), ("hit", "NN", 2, "obj")]
    lines = [
        f"{n}\t{word}\t_\t_\t{tag}\t_\t{head}\t{label}\t_\t_\n"
        for n, (word, tag, head, label) in enumerate(rows, 1)
    ]
    (tmp_path / "trees.conllu").write_text("".join(lines) + "\n")
    signal = {"kind": "teacher", "teachers": ["precedence"], "trains": {"pointer": 1}}
    entry = {"corpus": {"source": str(tmp_path / "trees.conllu")}, "trees": "conllu", "signals": [signal]}
    recipe = load_recipe(toy_recipe, [f"data.treebank={json.dumps(entry)}"])
    batch = next(one for one in TrainingData(recipe, 1).batches() if len(one.sentences[0]) == 3)
    assert batch.ranks[:, 0].tolist() == [[0, 2, 1]]
    (tmp_path / "trees.conllu").write_text("".join(lines).replace("\t0\t", "\t9\t"))
    with pytest.raises(InputError, match=r"trees\.conllu, line"):
        load_recipe(toy_recipe, [f"data.treebank={json.dumps(entry)}"])


def test_two_ranks_train_one_student(toy_recipe, toy_test_set, tmp_path):
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    launch = [sys.executable, "-m", "torch.distributed.run", "--nproc-per-node=2", "--master-addr=127.0.0.1"]
    settings = ["--set", f"output={tmp_path}", "--set", "training.batch_words=150", "--workers", "1"]
    command = [*launch, f"--master-port={port}", "-m", "preorder_nn", "train", toy_recipe, *settings]
    done = subprocess.run(command, capture_output=True, text=True, timeout=280)
    assert done.returncode == 0, done.stderr
    assert done.stderr.count("step 120,") == 1
    assert [row["step"] for row in json.loads((tmp_path / "training.json").read_text())["history"]] == [
        40,
        80,
        120,
    ]
    assert accuracy(load(tmp_path), toy_test_set) >= 0.95


def test_ranks_share_the_batches_without_overlap(toy_recipe):
    data = TrainingData(load_recipe(toy_recipe), workers=1)
    whole, even, odd = data.batches(), data.batches(0, 2), data.batches(1, 2)
    for _ in range(40):
        assert [next(whole).sentences, next(whole).sentences] == [next(even).sentences, next(odd).sentences]


def test_excluded_sentences_are_never_seen_however_they_are_written(toy_recipe, tmp_path):
    lines = toy_recipe.with_name("train.src").read_text().split("\n")[:50]
    (tmp_path / "test.txt").write_text("".join(line.capitalize().replace(" .", "!") + "\n" for line in lines))
    quiet = ["training.unknown_words=0", "training.upper_case=0"]

    def seen(*overrides):
        batches = TrainingData(load_recipe(toy_recipe, [*quiet, *overrides]), workers=1).batches()
        return {" ".join(words) for _ in range(120) for words in next(batches).sentences}

    assert seen() & set(lines)
    assert not seen(f"exclude=['{tmp_path / 'test.txt'}']") & set(lines)


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("training.step=3", r"training.step: unknown key; did you mean 'steps'"),
        ("training.steps=0", r"line \d+: training.steps: .*greater than 0"),
        ("data.toy.corpus.source=absent.txt", r"line \d+: data.toy.corpus.source: no such file: absent.txt"),
        ("data.toy.corpus.source=${NOT_SET_ANYWHERE}/a", "set the environment variable NOT_SET_ANYWHERE"),
        ("data.toy.signals.1.teachers=[identiti]", "did you mean 'identity'"),
        ("data.toy.signals.0.trains={pointer: 1}", "cannot train the pointer"),
        ("data.toy.signals.0.trains={link: 1}", "did you mean 'links'"),
        ("data.toy.signals.1.trains={rules: 1}", "no signal trains the pointer"),
        ("data.toy.corpus.aligner.seed=3", "aligner has no effect"),
        ("data.toy.trees=conllu", "align has no effect with trees"),
        ("init=en-ja", "network has no effect with init"),
    ],
)
def test_a_recipe_is_checked_before_any_work(toy_recipe, override, message):
    with pytest.raises(InputError, match=message):
        load_recipe(toy_recipe, [override])


def test_files_of_unequal_length_are_refused_up_front(toy_recipe):
    with pytest.raises(InputError, match=r"ends after 40 lines, but .*train.src has 1500"):
        load_recipe(toy_recipe, [f"data.toy.corpus.align={toy_recipe.with_name('dev.align')}"])


def weights_after_steps(recipe, output, scaler, monkeypatch):
    """Scaling by a power of two is exact in float32, so a scaler that is used rightly changes nothing."""

    class Scaling(Accelerator):
        def __init__(self, **options):
            super().__init__(**options)
            self.scaler, self.native_amp = scaler, scaler is not None
            self.state._mixed_precision = "no" if scaler is None else "fp16"

        def prepare_model(self, model, *_, **__):
            return model

    monkeypatch.setattr(training, "Accelerator", Scaling)
    train(recipe, output, "training.steps=3")
    state = load_file(output / training.STATE_FILE)
    return {name: value for name, value in state.items() if "input_range" not in name}


def test_fp16s_scaler_unscales_each_gradient_once(toy_recipe, tmp_path, monkeypatch):
    plain = weights_after_steps(toy_recipe, tmp_path / "plain", None, monkeypatch)
    scaled = weights_after_steps(toy_recipe, tmp_path / "scaled", torch.amp.GradScaler("cpu"), monkeypatch)
    torch.testing.assert_close(scaled, plain)


def test_an_overflow_skips_the_step_of_both_optimizers():
    network, scaler = torch.nn.Linear(2, 2), torch.amp.GradScaler("cpu", 8)
    before = [weight.clone() for weight in network.parameters()]
    scaler.scale(network(torch.ones(2)).sum()).backward()
    network.bias.grad[0] = torch.nan
    take_step(network, [torch.optim.AdamW([weight]) for weight in network.parameters()], scaler)
    torch.testing.assert_close(list(network.parameters()), before)
    assert scaler.get_scale() == 4
