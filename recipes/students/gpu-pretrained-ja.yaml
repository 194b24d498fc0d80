# English into Japanese order on a pretrained encoder, with en-xx as its teacher.
# It has only run on a CPU, at toy size.
#   torchrun --nproc-per-node 4 -m preorder_nn train recipes/students/gpu-pretrained-ja.yaml
# Memory: up to 15 GB on each GPU, in float32 and if every word had three subwords, so 24 GB should do. That is
# a count of tensors on a CPU, by `python benchmarks/student_memory.py RECIPE`, without CUDA's own share.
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
      aligner: {preorder: "en-xx:ja", samplers: 2}
      dev:
        source: ${PREORDER_DATA}/kyoto-ja/dev.en
        target: ${PREORDER_DATA}/kyoto-ja/dev.ja
    signals:
      - {kind: links, trains: {links: 1}}
      - {kind: corrected, teachers: ["en-xx:ja"], trains: {pointer: 1, rules: 1}}
links:
  # The aligner mostly ties these to particles that stand elsewhere.
  ignore_words: [the, a, an, is, was, are, were, be, been, has, have, had]
exclude:
  - ${PREORDER_DATA}/kftt-gold-ja/dev.en
  - ${PREORDER_DATA}/flores/dev.en
  - ${PREORDER_DATA}/kyoto-ja/dev.en
  - ${PREORDER_DATA}/kyoto-ja/test.en
training:
  device: cuda
  steps: 10000
  batch_words: 4000
  learning_rate: 0.001
  encoder_learning_rate: 0.00003
  warmup: 0.06
  precision: bf16
