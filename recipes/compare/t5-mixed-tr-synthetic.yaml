# The same model and pairs, trained twice as long, with synthetic Turkish from further English text.
extends: t5-mixed-tr.yaml
name: Mixed domains, Turkish to English, t5-small, synthetic pairs
corpus: {column: 1, target_column: 2, source_language: en, target_language: tr}
reorderers: [en-sov]  # it never saw a translation
neural:
  augmentation:
    monolingual: {source: "${PREORDER_DATA}/mixed-tr/train.en.gz", max_words: 15, limit: 13000}
    tag: "synthetic:"  # two tokens of T5's, where the default takes seven
  systems:
    - {reorderer: en-sov, augment: phrase-based, direction: reverse}
  training: {steps: 800, precision: bf16}
output: runs/t5-mixed-tr-synthetic
