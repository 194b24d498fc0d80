# Transformer-base on the whole Kyoto corpus, on four GPUs.
# Never run on a GPU: only at toy size on a CPU, so the steps and the learning rate are untuned.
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
reorderers: [identity, precedence-tuned, en-ja, oracle]
neural:
  seeds: [1, 2, 3]
  systems:
    - {reorderer: precedence-tuned, mode: positions}
    - {reorderer: en-ja, mode: text}
    - {reorderer: en-ja, mode: positions}
    - {reorderer: en-ja, mode: concat}
    - {reorderer: oracle, mode: positions, seeds: [1]}
  model: {vocabulary: 32000, width: 512, layers: 6, heads: 8, feed_forward: 2048, dropout: 0.2}
  training:
    steps: 40000
    batch_size: 512
    accumulation: 2
    learning_rate: 0.0007
    precision: bf16
    device: cuda
    processes: 4
output: runs/gpu-kyoto-base
