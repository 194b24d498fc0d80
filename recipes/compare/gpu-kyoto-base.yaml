# Transformer-base on the whole Kyoto corpus, on four GPUs.
# Never run on a GPU: only at toy size on a CPU, so the steps and the learning rate are untuned.
# Memory: 8.0 GB to train and 2.9 GB to decode, so a GPU with 12 GB should do. That is a count of tensors on a
# CPU, by `python benchmarks/translator_memory.py RECIPE`, without CUDA's own share.
format_version: 1
name: Kyoto, English to Japanese, Transformer-base
corpus:
  train:
    source: ${PREORDER_DATA}/kyoto-ja/train.en.gz
    target: ${PREORDER_DATA}/kyoto-ja/train.ja.gz
    max_words: 100
  dev:
    source: ${PREORDER_DATA}/kyoto-ja/dev.en
    target: ${PREORDER_DATA}/kyoto-ja/dev.ja
  test:
    source: ${PREORDER_DATA}/kyoto-ja/test.en
    target: ${PREORDER_DATA}/kyoto-ja/test.ja
  target_language: ja
reorderers: [identity, precedence-tuned, "en-xx:ja", oracle]
neural:
  seeds: [1, 2, 3]
  systems:
    - {reorderer: precedence-tuned, mode: positions}
    - {reorderer: "en-xx:ja", mode: text}
    - {reorderer: "en-xx:ja", mode: positions}
    - {reorderer: "en-xx:ja", mode: concat}
    - {reorderer: "en-xx:ja", mode: monotone}
    - {reorderer: oracle, mode: positions, seeds: [1]}
  model: {vocabulary: 32000, width: 512, layers: 6, heads: 8, feed_forward: 2048, dropout: 0.2}
  training:
    steps: 40000
    batch_tokens: 24576
    dev_every: 2000
    learning_rate: 0.0007
    precision: bf16
    device: cuda
    processes: 4
output: runs/gpu-kyoto-base
