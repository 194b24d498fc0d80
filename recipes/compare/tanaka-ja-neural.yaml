# A small Marian model in each mode, sized for one CPU core.
format_version: 1
name: Tanaka, English to Japanese, neural
corpus:
  train:
    source: ${PREORDER_DATA}/tanaka-ja/train.en.gz
    target: ${PREORDER_DATA}/tanaka-ja/train.ja.gz
  dev:
    source: ${PREORDER_DATA}/tanaka-ja/dev.en
    target: ${PREORDER_DATA}/tanaka-ja/dev.ja
  test:
    source: ${PREORDER_DATA}/tanaka-ja/test.en
    target: ${PREORDER_DATA}/tanaka-ja/test.ja
  target_language: ja
  pretokenized: true
reorderers: [identity, precedence, precedence-tuned, en-ja, oracle]
neural:
  seeds: [1, 2, 3]
  systems:
    - {reorderer: oracle, mode: positions, seeds: [1]}
    - {reorderer: precedence, mode: positions, seeds: [1]}
    - {reorderer: precedence-tuned, mode: positions, seeds: [1]}
    - {reorderer: precedence-tuned, mode: text, seeds: [1]}
    - {reorderer: en-ja, mode: positions}
    - {reorderer: en-ja, mode: concat}
    - {reorderer: en-ja, mode: text, seeds: [1]}
  model: {vocabulary: 4000, width: 128, layers: 2, heads: 4, feed_forward: 256, dropout: 0.1}
  training: {steps: 6000, batch_size: 64, learning_rate: 0.0025, label_smoothing: 0, precision: bf16}
  decoding: {beams: 4, max_new_tokens: 30, batch_size: 100}
aligner: {model: eflomal}
output: runs/tanaka-ja-neural
