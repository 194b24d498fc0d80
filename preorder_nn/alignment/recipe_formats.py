"""The corpus schema of every recipe: where the text is, how to read it, and how to split it into words."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, PrivateAttr, StrictInt, ValidationInfo, field_validator

from preorder_nn.alignment.pairs.checking import TextPair, checked_pairs
from preorder_nn.alignment.sides import guess_source, named_source, peek
from preorder_nn.alignment.target_words import LetterMarks, Splitter, learn_letter_marks, target_splitter
from preorder_nn.core.errors import InputError, PreorderError, suggest
from preorder_nn.core.io.config_files import AnyPath, Encoding, Schema
from preorder_nn.core.io.corpora.formats import FORMATS, CorpusFormat
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.languages import ENGLISH, NONE, language
from preorder_nn.core.text.words import WordSplitter


class FormatKeys(Schema):
    """Each key means what it does in `CorpusFormat`."""

    input_format: str | None = None
    column: StrictInt | str | None = None
    target_column: StrictInt | str | None = None
    header: bool | None = None
    quoting: str | None = None
    subset: str | None = None

    @field_validator("input_format")
    @classmethod
    def _is_known(cls, name: str | None) -> str | None:
        if name is not None and name not in FORMATS:
            raise ValueError(f"unknown format {name!r}; {suggest(name, FORMATS)}")
        return name

    def format_keys(self) -> dict[str, Any]:
        """The keys that are given."""
        return {key: value for key in FormatKeys.model_fields if (value := getattr(self, key)) is not None}


def hand_down(whole: Any, part: Any, keys: tuple[str, ...] = tuple(FormatKeys.model_fields)) -> Any:
    """A part of a corpus with the format keys of the whole, unless it names an `input_format` of its own."""
    if isinstance(part, Schema):
        part = part.model_dump(exclude_unset=True)
    if not isinstance(part, dict) or part.get("input_format"):
        return part
    return part | {key: whole[key] for key in keys if part.get(key) is None and whole.get(key) is not None}


def check_format(corpus_format: CorpusFormat, path: Path) -> str:
    """`CorpusFormat.checked_for`, in a recipe's terms."""
    try:
        return corpus_format.checked_for(path)
    except PreorderError as error:
        flag, _, rest = str(error).replace("--input-format", "input_format:").partition(" ")
        raise ValueError(f"{flag.removeprefix('--').replace('-', '_')} {rest.replace('--', '')}") from None


def _file_or_dataset(path: Path, info: ValidationInfo) -> Path:
    name = info.data.get("input_format")
    if name != "dataset" and (not path.exists() or (path.is_dir() and name)):
        raise ValueError(f"no such file: {path}")
    return path


# For fields of a `FormatKeys`: a file, or a dataset's folder or name.
CorpusPath = Annotated[AnyPath, AfterValidator(_file_or_dataset)]


def _shortest_code(code: str) -> str:
    try:
        return language(code).code
    except PreorderError as error:
        raise ValueError(str(error)) from None


# YAML reads Norwegian's code as false.
LanguageCode = Annotated[
    str, BeforeValidator(lambda code: "no" if code is False else code), AfterValidator(_shortest_code)
]


class CorpusFiles(FormatKeys):
    """One part of a corpus."""

    source: CorpusPath | None = None
    target: CorpusPath | None = None  # unless `source` holds both sides
    split: str | None = None  # of a dataset

    def corpus_format(self, encoding: str | None = None) -> CorpusFormat:
        return CorpusFormat(**self.format_keys(), split=self.split, encoding=encoding)


class CorpusText(FormatKeys):
    """What holds for all parts of a corpus. So do the format keys, unless a part has an `input_format`."""

    source_language: LanguageCode = ENGLISH
    target_language: LanguageCode | None = None
    pretokenized: bool = False  # both sides
    encoding: Encoding | None = None
    _letter_marks: LetterMarks | None = PrivateAttr(None)

    @property
    def target_letter_marks(self) -> LetterMarks | None:
        """The marks that are letters in the target, if `learn_target_letters` found any."""
        return self._letter_marks

    def learn_target_letters(self, training_targets: Iterable[str]) -> None:
        """From the first of these lines. It changes `split_target` and `splitter_key`."""
        marks = learn_letter_marks(self.target_words_language, training_targets)
        self._letter_marks = marks if any(marks) else None

    @property
    def names_source_language(self) -> bool:
        return "source_language" in self.model_fields_set

    def check_source_language(self, source: StrPath, layout: CorpusFormat, sample: Sequence[str]) -> None:
        """A recipe that names no language means English, which must be what the commands would take too."""
        if self.names_source_language:
            return
        if (guess := guess_source(source, layout, sample)) != ENGLISH:
            cause = (
                f"is in {language(guess).name} by its name or script, but the recipe names no language; "
                f"add source_language: {guess} to its corpus, or source_language: en to read it as English"
            )
            raise InputError(source, None, cause)

    def checked_pairs(
        self,
        pairs: Iterable[Sequence[str]],
        source: StrPath,
        target: StrPath | None,
        layout: CorpusFormat,
        compose_source: bool = True,
    ) -> Iterator[TextPair]:
        """All the pairs of one part, through `checked_pairs` and `check_source_language`."""
        claimed = named_source(source, layout)
        sample, checked = peek(
            checked_pairs(
                pairs,
                source,
                target,
                source_language=self.source_language if self.names_source_language else claimed or ENGLISH,
                target_language=self.target_language,
                compose_source=compose_source,
            )
        )
        self.check_source_language(source, layout, [line for line, _ in sample])
        return checked

    @property
    def splitter(self) -> WordSplitter:
        """Of the source."""
        return WordSplitter(self.pretokenized, language=self.source_language)

    @property
    def target_words_language(self) -> str:
        """The code by which the target is split, joined and scored."""
        return NONE if self.pretokenized else str(self.target_language)

    @property
    def split_target(self) -> Splitter:
        return target_splitter(self.target_words_language, self._letter_marks)

    @property
    def splitter_key(self) -> list[Any]:
        """For caches: all that decides the words, but for the target's language."""
        return [self.pretokenized, self.source_language, self.splitter.version, self._letter_marks]
