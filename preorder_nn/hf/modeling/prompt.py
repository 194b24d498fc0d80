"""The text around the source that a decoder-only model reads, as its record keeps it."""

from typing import Any

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.config_files import Schema

SOURCE_SLOT = "{source}"
DEFAULT_PROMPT = "Source: {source}\nTranslation: "
PROMPT_NEEDS_DECODER_ONLY = "prompt and chat are for decoder-only models; an encoder-decoder takes a prefix"
_ANSWER_SLOT = "{translation goes here}"


class Prompt(Schema):
    """A chat template is kept as the text that it gave, since some give another text each day."""

    before: str  # the source
    after: str  # between the source and the translation
    end: str  # the token that follows the translation
    chat: bool  # then the text has its own special tokens

    @classmethod
    def of(cls, tokenizer: Any, template: str | None, chat: bool | None) -> "Prompt":
        """By default a `template` is plain text, and without one the tokenizer's chat template is used."""
        has_chat = bool(getattr(tokenizer, "chat_template", None))
        chat = template is None and has_chat if chat is None else chat
        if chat and not has_chat:
            raise PreorderError("chat=True needs a tokenizer with a chat template; give a plain prompt")
        if template is None:
            template = SOURCE_SLOT if chat else DEFAULT_PROMPT
        if template.count(SOURCE_SLOT) != 1:
            raise PreorderError(f"the prompt must hold {SOURCE_SLOT} exactly once, unlike {template!r:.80}")
        text, end = _as_chat(tokenizer, template) if chat else (template, tokenizer.eos_token)
        if end is None:
            raise PreorderError("the tokenizer has no eos_token to end a translation with; set one")
        before, _, after = text.partition(SOURCE_SLOT)
        return cls(before=before, after=after, end=end, chat=chat)


def _as_chat(tokenizer: Any, message: str) -> tuple[str, str | None]:
    """All that comes before the assistant's answer, and the token that ends its turn."""
    turns = [{"role": "user", "content": message}, {"role": "assistant", "content": _ANSWER_SLOT}]
    text, found, rest = tokenizer.apply_chat_template(turns, tokenize=False).partition(_ANSWER_SLOT)
    if not found or text.count(SOURCE_SLOT) != 1:
        raise PreorderError("the chat template does not show each message once; pass chat=False")
    closing = [token for token in tokenizer.get_added_vocab() if rest.lstrip().startswith(token)]
    return text, max(closing, key=len, default=tokenizer.eos_token)
