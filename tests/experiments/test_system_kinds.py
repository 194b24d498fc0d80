"""A new kind of system is one class and one registration."""

import pytest

from preorder_nn import PreorderError
from preorder_nn.core.io.config_files import Schema
from preorder_nn.core.runtime.stages import write_rows
from preorder_nn.experiments.base.cells import Table
from preorder_nn.experiments.base.kind import Run, SystemKind
from preorder_nn.experiments.base.records import System
from preorder_nn.experiments.base.scores import read_translations, score_system
from preorder_nn.experiments.comparison import compare
from preorder_nn.experiments.registry import KINDS
from preorder_nn.experiments.report.answer import answer
from preorder_nn.experiments.results import load_results

ALONE = ("neural=false", "phrase_based=false", "samples=0")


class LookUpSettings(Schema):
    entries: dict[str, str]


class LookUpRecord(System):
    known_words: int | None = None


class LookUp(SystemKind[LookUpSettings]):
    """Translates word by word, so its BLEU shows the order that it was given."""

    name, Settings, Record = "look-up", LookUpSettings, LookUpRecord

    def check(self):
        if not self.settings.entries:
            raise PreorderError("there is nothing to look up")

    def plan(self):
        return [Run(name) for name in self.recipe.names]

    def run(self, study, run):
        data, entries = study.preordered(run.reorderer), self.settings.entries

        def work(folder):
            lines = (" ".join(entries.get(word, "") for word in words) for words in data.tokens("test"))
            write_rows(folder, "test", (study.dev_scorer.translation(line.split()) for line in lines))
            return {}

        return [study.stages.run(self.name, run.reorderer, [data.key("test"), entries], work)]

    def score(self, study, done, scorer, others):
        scored = []
        for run, [stage] in done.items():
            fields = {"kind": self.name, "reorderer": run.reorderer, "dev_bleu": None}
            fields["known_words"] = len(self.settings.entries)
            texts = {f"{run.reorderer}.look-up": read_translations(stage, "test")}
            scored.append(score_system(fields, texts, scorer, scored[0] if scored else None, self.Record))
        return scored

    @classmethod
    def report(cls, results):
        rows = [{"Known words": str(one.known_words)} for one in results.of_kind(cls.name)]
        return [Table.of("Looked up", "", rows, 0)]


@pytest.fixture
def registered(monkeypatch):
    monkeypatch.setitem(KINDS, LookUp.name, LookUp)


def test_a_registered_kind_is_run_scored_reported_and_stored(registered, recipe_of, tmp_path, monkeypatch):
    (tmp_path / "en").write_text("The cat stole the key .\n" * 8)
    (tmp_path / "ja").write_text("猫 は 鍵 を 盗ん だ 。\n" * 8, encoding="utf-8")
    recipe = recipe_of(
        *ALONE,
        "reorderers=[en-ja]",
        f"corpus.test={{source: {tmp_path / 'en'}, target: {tmp_path / 'ja'}}}",
        "look_up.entries={cat: 猫 は, key: 鍵 を, stole: 盗ん だ, .: 。}",
    )
    results = compare(recipe, workers=1)
    source_order, reordered = (one.scores["bleu"].value for one in results.of_kind("look-up"))
    assert source_order < 50 and reordered == 100
    assert answer(results).note.startswith("Chosen by dev BLEU, en-ja (look-up) beats its baseline (+")
    assert "## Looked up" in (recipe.output / "results.md").read_text()
    assert (recipe.output / "translations/identity.look-up.txt").read_text().startswith("猫 は 盗ん だ 鍵")
    assert results.settings["look_up"]["entries"]["key"] == "鍵 を"
    assert load_results(recipe.output / "results.json") == results

    monkeypatch.delitem(KINDS, LookUp.name)
    assert load_results(recipe.output / "results.json").model_dump() == results.model_dump()


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("look_up.entries={}", "nothing to look up"),
        ("look_up.entires={}", "look_up.entires: unknown key; did you mean 'entries'"),
        ("lookup=false", "lookup: unknown key; did you mean 'look_up'"),
    ],
)
def test_its_section_is_checked_like_any_other(registered, recipe_of, override, message):
    with pytest.raises(PreorderError, match=message):
        compare(recipe_of(*ALONE, "reorderers=[identity]", override), workers=1)


def test_a_record_has_its_own_kinds_fields_and_answers_for_the_others(smoke):
    statistical, *_, neural = smoke[0].systems
    assert "jump_limit" in statistical.model_dump().keys() - neural.model_dump().keys()
    assert (neural.jump_limit, statistical.direction) == (None, "forward")
    assert not hasattr(neural, "jump_limits")
