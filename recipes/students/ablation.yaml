# A short run for comparing signals; benchmarks/ablation.sh overrides them in turn.
format_version: 1
output: runs/ablation
decoding:
  precedence_heads: {order: 1}
data:
  kyoto:
    corpus:
      source: ${PREORDER_DATA}/kyoto-ja/train.en.gz
      target: ${PREORDER_DATA}/kyoto-ja/train.ja.gz
      target_language: ja
      aligner: {preorder: precedence-tuned, samplers: 2}
      dev:
        source: ${PREORDER_DATA}/kyoto-ja/dev.en
        target: ${PREORDER_DATA}/kyoto-ja/dev.ja
    signals:
      - {kind: teacher, teachers: [precedence-tuned], trains: {pointer: 1, order: 1}}
links:
  ignore_words: [the, a, an, is, was, are, were, be, been, has, have, had]
exclude:
  - ${PREORDER_DATA}/kftt-gold-ja/dev.en
training:
  steps: 800
  batch_words: 2000
  precision: bf16
