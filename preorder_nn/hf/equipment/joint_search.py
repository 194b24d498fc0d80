"""Search with CTC's prefix score beside the decoder's (Watanabe et al. 2017, Yan et al. 2023)."""

from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn.functional import pad
from transformers import LogitsProcessor

from preorder_nn.hf.equipment.ctc import Frames

_MIN_CANDIDATES = 16
# The worst that CTC may say of one token, so that a translation can outgrow its frames.
_FLOOR = -30.0
_NEVER = -1e30  # unlike minus infinity, it can be subtracted from itself


class Prefixes(NamedTuple):
    """For [row, beam, frames read]: the log-probability that those frames wrote just the beam's tokens."""

    ending_in_token: Tensor
    ending_in_blank: Tensor
    last: Tensor  # [row, beam]: the last token, or -1
    score: Tensor  # [row, beam]: the log-probability that all frames write something that begins so


class PrefixScorer:
    """Each recurrence over the frames is linear, so a cumulative sum takes the place of a loop."""

    def __init__(self, frames: Frames) -> None:
        self._frames, self._normalizer = frames, frames.normalizer()
        self._blanks = pad((frames.blank - self._normalizer).cumsum(-1), (1, 0))[:, None]
        places = torch.arange(frames.blank.shape[1], device=frames.blank.device)
        self._is_padding = (places >= frames.lengths[:, None])[:, None]

    def empty(self, beams: int) -> Prefixes:
        blanks = self._blanks.expand(-1, beams, -1)
        nothing = torch.zeros_like(blanks[..., 0])
        return Prefixes(torch.full_like(blanks, _NEVER), blanks, nothing.long() - 1, nothing)

    def next_scores(self, prefixes: Prefixes, tokens: Tensor) -> Tensor:
        """The prefix score after each of `tokens`, [row, beam, candidate]."""
        log_probs = self._log_probs(tokens.flatten(1)).unflatten(1, tokens.shape[1:])
        return (self._openings(prefixes, tokens) + log_probs).logsumexp(-1)

    def whole_scores(self, prefixes: Prefixes) -> Tensor:
        """[row, beam]: the log-probability that the frames write the prefix and no more."""
        ends = self._frames.lengths[:, None, None].expand(-1, prefixes.last.shape[1], 1)
        in_token, in_blank = (part.gather(2, ends)[..., 0] for part in prefixes[:2])
        return in_token.logaddexp(in_blank)

    def extend(self, prefixes: Prefixes, tokens: Tensor) -> Prefixes:
        """Give each beam one more token, [row, beam]."""
        openings, log_probs = self._openings(prefixes, tokens[..., None])[:, :, 0], self._log_probs(tokens)
        held = pad(log_probs.cumsum(-1), (1, 0))
        in_token = pad(held[..., 1:] + (openings - held[..., :-1]).logcumsumexp(-1), (1, 0), value=_NEVER)
        in_blank = self._blanks[..., 1:] + (in_token - self._blanks)[..., :-1].logcumsumexp(-1)
        score = (openings + log_probs).logsumexp(-1)
        return Prefixes(in_token, pad(in_blank, (1, 0), value=_NEVER), tokens, score)

    def _log_probs(self, tokens: Tensor) -> Tensor:
        return self._frames.logits(tokens) - self._normalizer[:, None]

    def _openings(self, prefixes: Prefixes, tokens: Tensor) -> Tensor:
        """[row, beam, candidate, frame]: the prefix's log-probability, if the token starts there."""
        in_token, in_blank = (part[..., :-1].masked_fill(self._is_padding, _NEVER) for part in prefixes[:2])
        is_repeat = (tokens == prefixes.last[..., None])[..., None]
        return torch.where(is_repeat, in_blank[:, :, None], in_token.logaddexp(in_blank)[:, :, None])


class JointScores(LogitsProcessor):
    """Mixes CTC's score into that of the decoder's best next tokens, for one call of `generate`."""

    def __init__(self, frames: Frames, weight: float, end_ids: Tensor) -> None:
        self._scorer, self._rows = PrefixScorer(frames), len(frames.lengths)
        self._weight, self._end_ids = weight, end_ids
        self._previous: tuple[Tensor, Prefixes] | None = None

    def __call__(self, input_ids: Tensor, scores: Tensor) -> Tensor:  # type: ignore[override]
        device = self._end_ids.device
        written = input_ids[:, 1:].unflatten(0, (self._rows, -1)).to(device)  # without the start token
        prefixes = self._follow(written)
        count = min(max(_MIN_CANDIDATES, 2 * written.shape[1]), scores.shape[1])
        candidates = scores.topk(count, sorted=False).indices
        tokens = candidates.unflatten(0, (self._rows, -1)).to(device)
        whole = self._scorer.whole_scores(prefixes)[..., None]
        with torch.autocast(device.type, enabled=False):
            after = torch.where(
                torch.isin(tokens, self._end_ids), whole, self._scorer.next_scores(prefixes, tokens)
            )
        before = prefixes.score[..., None]
        # Past the frames' end CTC has no opinion, and the decoder goes on alone.
        gains = torch.where(before > _NEVER / 2, (after - before).clamp(_FLOOR, 0), 0)
        joint = scores * (1 - self._weight) + self._weight * _FLOOR
        return joint.scatter_add_(1, candidates, self._weight * (gains - _FLOOR).flatten(0, 1).to(joint))

    def _follow(self, written: Tensor) -> Prefixes:
        """The beams' prefixes. `generate` does not say which beam each one continues, but its tokens do."""
        prefixes, known = self._scorer.empty(written.shape[1]), 0
        if self._previous is not None:
            earlier, theirs = self._previous
            if earlier.shape[2] + 1 == written.shape[2]:
                parents = (written[:, :, None, :-1] == earlier[:, None]).all(-1).int().argmax(-1)
                rows = torch.arange(self._rows, device=parents.device)[:, None]
                prefixes, known = Prefixes(*(part[rows, parents] for part in theirs)), earlier.shape[2]
        with torch.autocast(written.device.type, enabled=False):
            for tokens in written[..., known:].unbind(-1):
                prefixes = self._scorer.extend(prefixes, tokens)
        self._previous = written.clone(), prefixes
        return prefixes
