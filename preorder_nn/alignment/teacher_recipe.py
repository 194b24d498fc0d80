"""A recipe that learns a teacher's rules."""

from pathlib import Path
from typing import Any

from pydantic import Field, field_validator

from preorder_nn.alignment.recipe_corpus import RecipeCorpus
from preorder_nn.alignment.rules_folder import own_rules_folder
from preorder_nn.alignment.sides import TextReader
from preorder_nn.core.catalog.registry import learning_teacher
from preorder_nn.core.io.config_files import AnyPath, Schema
from preorder_nn.core.languages import ENGLISH
from preorder_nn.core.languages.scripts import check_script

FORMAT_VERSION = 1


class TeacherRecipe(Schema):
    format_version: int = FORMAT_VERSION
    teacher: str
    corpus: RecipeCorpus
    options: dict[str, Any] = Field(default_factory=dict)
    output: AnyPath
    cache_dir: AnyPath = Path("runs/cache")

    @field_validator("corpus")
    @classmethod
    def _has_links(cls, corpus: RecipeCorpus) -> RecipeCorpus:
        if not corpus.has_links("train"):
            raise ValueError("learning needs a target, or links in align")
        if corpus.source_language != ENGLISH and not corpus.pretokenized:
            raise ValueError("source_language is for students; give a teacher pretokenized text")
        if corpus.pretokenized and not corpus.names_source_language:
            corpus.source_language = ENGLISH  # as if named: the words are given, so no guess changes them
        if corpus.dev:
            raise ValueError("a teacher is not validated, so dev has no effect")
        return corpus

    def run(self, workers: int | None = None) -> None:
        teacher = learning_teacher(self.teacher)
        with own_rules_folder(self.output):
            self.corpus.check_lengths()  # with a limit, learning alone would not reach the end of the files
            if "parser" not in self.options:
                reader = TextReader(self.teacher, self.corpus.source_language)
                check_script(reader, self.corpus.sentences(), self.corpus.source)
            examples = self.corpus.aligned_lines(self.cache_dir, workers=workers)
            teacher.learn(examples, self.output, self.options, cache_dir=self.cache_dir, workers=workers)
