# Every stage at toy size, on sentences from a small grammar. Run it from the root of a checkout.
format_version: 1
name: Smoke test
corpus:
  train: {source: recipes/compare/smoke/train.en, target: recipes/compare/smoke/train.ja}
  dev: {source: recipes/compare/smoke/dev.en, target: recipes/compare/smoke/dev.ja}
  test: {source: recipes/compare/smoke/test.en, target: recipes/compare/smoke/test.ja}
  target_language: ja
  pretokenized: true
reorderers: [identity, en-ja, oracle]
aligner: {model: hmm}
phrase_based:
  jump_limits: [0, 4]
  max_phrase_words: 3
  stack_size: 3
  aligner: {model: hmm}
  tuning: {rounds: 2, n_best: 10}
neural:
  systems:
    - {reorderer: en-ja, mode: positions}
  model: {vocabulary: 300, width: 32, layers: 1, heads: 2, feed_forward: 64, dropout: 0}
  training: {steps: 100, batch_size: 16, learning_rate: 0.01}
  decoding: {beams: 1, max_new_tokens: 20}
output: runs/smoke
