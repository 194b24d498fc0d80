# en-ja on a pretrained encoder, for GPUs. NEVER RUN ON A GPU: only on a CPU, at toy size (docs/training.md).
#   torchrun --nproc-per-node 4 -m preorder_nn train recipes/students/gpu-pretrained-ja.yaml
format_version: 1
output: runs/pretrained-ja
network:
  encoder: FacebookAI/roberta-base
  head_width: 128
decoding:
  precedence_heads: {links: 0.5, rules: 0.5}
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
      - {kind: links, trains: {links: 1}}
      - {kind: corrected, teachers: [precedence-tuned], trains: {pointer: 1, rules: 1}}
links:
  # The aligner mostly ties these to particles that stand elsewhere.
  ignore_words: [the, a, an, is, was, are, were, be, been, has, have, had]
exclude:
  - ${PREORDER_DATA}/kftt-gold-ja/dev.en
  - ${PREORDER_DATA}/flores/dev.en
  - ${PREORDER_DATA}/kyoto-ja/dev.en
  - ${PREORDER_DATA}/kyoto-ja/test.en
training:
  steps: 10000
  batch_words: 4000
  learning_rate: 0.001
  encoder_learning_rate: 0.00003
  warmup: 0.06
  mixed_precision: bf16
