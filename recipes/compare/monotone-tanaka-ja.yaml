# Few short pairs: does a model that must read from left to right gain from the order?
format_version: 1
name: Tanaka, the mode monotone
corpus:
  train:
    source: ${PREORDER_DATA}/tanaka-ja/train.en.gz
    target: ${PREORDER_DATA}/tanaka-ja/train.ja.gz
    limit: 5000
  dev:
    source: ${PREORDER_DATA}/tanaka-ja/dev.en
    target: ${PREORDER_DATA}/tanaka-ja/dev.ja
  test:  # the given test set has only 500 lines, so the last 2,000 training lines take its place
    source: ${PREORDER_DATA}/tanaka-ja/train.en.gz
    target: ${PREORDER_DATA}/tanaka-ja/train.ja.gz
    skip: 48000
  source_language: en
  target_language: ja
  pretokenized: true
reorderers: [en-sov, precedence-tuned-v2]  # neither saw a translation
aligner: {model: fast_align}  # only for the table of word order
neural:
  seeds: [1, 2, 3]
  systems:
    - {reorderer: identity, steps: 2800, dropout: 0.15}
    - {reorderer: en-sov, mode: monotone}
    - {reorderer: precedence-tuned-v2, mode: monotone, seeds: [1]}
  model: {vocabulary: 3000, width: 128, layers: 2, heads: 4, feed_forward: 256, dropout: 0.2}
  training:
    steps: 1800
    batch_tokens: 700
    learning_rate: 0.004
    weight_decay: 0.1
    optimizer: muon
    dev_every: 300
  decoding: {beams: 4, max_new_tokens: 32, batch_size: 100}
output: runs/monotone-tanaka-ja
