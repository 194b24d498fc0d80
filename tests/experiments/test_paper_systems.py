"""Reorderers as the papers ran them: learned from the run's own text, swapped for decoding, or selected."""

import pytest

from preorder_nn import PreorderError, load
from preorder_nn.alignment.metrics import crossing_score
from preorder_nn.core.runtime.stages import Stages
from preorder_nn.experiments.base.records import Origin
from preorder_nn.experiments.base.study import Study
from preorder_nn.experiments.comparison import compare
from preorder_nn.experiments.report.published import pair_gains
from preorder_nn.experiments.report.tables import tables
from preorder_nn.pipeline.alignment import read_links
from preorder_nn.pipeline.corpus import prepare_corpus


@pytest.fixture
def study_of(recipe_of):
    def build(reorderers):
        recipe = recipe_of("neural=false", "phrase_based.engine=moses", f"reorderers={reorderers}")
        stages = Stages(recipe.cache_dir)
        return Study(recipe, prepare_corpus(recipe.corpus, stages), stages)

    return build


def orders(data, part):
    return [result.order for result in data.results(part)]


def test_a_teacher_learns_from_the_training_set_alone(study_of):
    study = study_of("[{name: pas, model: predicate-argument, learn: {options: {features: PAS-d}}}]")
    rows = zip(read_links(study.links("test"), "test"), orders(study.preordered("pas"), "test"), strict=True)
    assert sum(crossing_score(*row) for row in rows) == 0
    assert study.origin("pas") == Origin(
        method="predicate-argument features=PAS-d", family="learned rules", learned="here", sentences=300
    )


def test_decode_with_orders_only_dev_and_test(study_of):
    study = study_of("[{name: mixed, model: identity, decode_with: precedence}]")
    data, source = study.preordered("mixed"), study.preordered("identity")
    assert data.tokens("train") == source.tokens("train")
    for part in ("dev", "test"):
        expected = load("precedence", pretokenized=True).reorder(source.tokens(part))
        assert orders(data, part) == [result.order for result in expected] != orders(source, part)


def test_a_selection_reads_links_in_training_only(study_of):
    study = study_of("[precedence, {name: either, select: [identity, precedence]}]")
    data = study.preordered("either")
    offered = zip(*(orders(one, "train") for one in data.candidates), strict=True)
    for links, chosen, offers in zip(
        read_links(study.links("train"), "train"), orders(data, "train"), offered, strict=True
    ):
        assert chosen == min(offers, key=lambda order: crossing_score(links, order))
    assert list(data.stages) == ["train"]
    assert [one.name for one in data.offers("test")] == ["identity", "precedence"]
    study.recipe.narrow(["either"])
    assert len(study.recipe.reorderers) == 3


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("reorderers.2={name: precedence, learn: true}", "does not learn"),
        ("reorderers.2={name: child-order, learn: {options: {contxt: a}}}", "did you mean 'context'"),
        ("reorderers.2={name: child-order, learn: true, options: {marker: true}}", "no option 'marker'"),
        ("reorderers.2={name: constituent, decode_with: constituent-r02}", "did you mean 'constituent-ro2'"),
        ("reorderers.2={name: both, select: [identity, en-jp]}", "did you mean 'en-ja'"),
        ("reorderers.1={name: en-ja, select: [identity, oracle]}", "cannot select oracle"),
        ("reorderers.2={name: both, select: [identity, en-ja]}", "needs phrase_based.engine: moses"),
        ("phrase_based.models=[hierarchical]", "Thot has no hierarchical model"),
        ("phrase_based.moses.threads=2", "need engine: moses"),
        ("phrase_based.only={en-jp: {jump_limits: [0]}}", "did you mean 'en-ja'"),
        ("phrase_based.only={en-ja: {jump_limits: [5]}}", "which jump_limits has not"),
        ("phrase_based.only={identity: {jump_limits: [0]}}", "has every system"),
        ("phrase_based.smaller_stacks=[3]", "not below stack_size"),
    ],
)
def test_a_bad_system_stops_before_any_work(recipe_of, tmp_path, override, message):
    with pytest.raises(PreorderError, match=message):
        compare(recipe_of(override, f"cache_dir={tmp_path / 'cache'}"), workers=1)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("entry", "exact"),
    [
        ("precedence", {"-LR+PR"}),  # Thot has no lexicalised reordering, so not +PR
        ("precedence-tuned", set()),
        ("constituent-ro2", set()),
        ("predicate-argument-ja", set()),
        ("head-final", set()),
        ("{name: head-final, options: {markers: true}}", {"HFE"}),  # in word order, which needs no decoder
    ],
)
def test_only_the_papers_own_system_does_not_stand_in(smoke, study_of, entry, exact):
    study = study_of(f"[{entry}]")
    origin = study.origin(study.recipe.reorderers[1].name)
    results = smoke[0].model_copy(update={"origins": smoke[0].origins | {"en-ja": origin}})
    assert {pair.row.system for pair in pair_gains(results) if not pair.stands_in} == exact


def test_the_report_says_who_learned_from_more_text(smoke, study_of):
    origins = smoke[0].origins | {"rules": study_of("[child-order-ja]").origin("child-order-ja")}
    [table] = (
        one for one in tables(smoke[0].model_copy(update={"origins": origins})) if "learned" in one.title
    )
    assert [(row[0], row[-1][:6]) for row in table.rows] == [("en-ja", "likely"), ("rules", "yes")]


def test_the_headline_gain_is_over_the_best_baseline(smoke):
    scores = {(one.reorderer, one.jump_limit): one.scores["bleu"] for one in smoke[0].of_kind("phrase-based")}
    monotone, best = scores["en-ja", 0], scores["identity", 4]
    assert smoke[0].best_baseline.jump_limit == 4 and best.gain_over_best is None
    assert monotone.gain_over_best.value == pytest.approx(monotone.value - best.value, abs=1e-3)
    table = tables(smoke[0])[0]
    [row] = (
        dict(zip(table.header, row, strict=True)) for row in table.rows if row[:2] == ["en-ja", "monotone"]
    )
    assert row["Gain over best baseline"] == f"{monotone.gain_over_best.value:+.1f}*"
    assert row["Gain in same system"] == f"{monotone.gain.value:+.1f}*" != row["Gain over best baseline"]
