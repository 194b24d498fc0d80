"""What a comparison measured, with each system in the record of its kind."""

from pydantic import field_validator

from preorder_nn.core.io.config_files import load_document
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.io.output import write_lines
from preorder_nn.experiments.base.records import FORMAT_VERSION, Measurements, System
from preorder_nn.experiments.neural.report import add_seed_spreads
from preorder_nn.experiments.phrase_based.report import best_baseline
from preorder_nn.experiments.registry import KINDS

_FIRST_WITH_SEED_SPREADS = 4


class Results(Measurements):
    @field_validator("systems", mode="after")
    @classmethod
    def _by_kind(cls, systems: list[System]) -> list[System]:
        return list(map(_in_its_record, systems))

    @property
    def main_jump_limit(self) -> int | None:
        """The largest limit at which the phrase-based systems were tuned."""
        tuned = [one.jump_limit or 0 for one in self.of_kind("phrase-based") if one.dev_bleu is not None]
        return max(tuned, default=None)

    @property
    def best_baseline(self) -> System | None:
        return best_baseline(self)

    def save(self, path: StrPath) -> None:
        write_lines(path, [self.model_dump_json(indent=1)])


def _in_its_record(system: System) -> System:
    record = KINDS[system.kind].Record if system.kind in KINDS else System
    if isinstance(system, record):
        return system
    return record.model_validate(system.model_dump(exclude_unset=True))


def load_results(path: StrPath) -> Results:
    results = load_document(path, Results, newest_version=FORMAT_VERSION)
    if results.format_version < _FIRST_WITH_SEED_SPREADS:
        add_seed_spreads(results)
    return results
