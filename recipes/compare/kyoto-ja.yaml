# Long sentences on Moses: head finalization, the best hand-written rules and both students.
format_version: 1
name: Kyoto, 10,000 pairs, English to Japanese, Moses
corpus:
  train:
    source: ${PREORDER_DATA}/kyoto-ja/train.en.gz
    target: ${PREORDER_DATA}/kyoto-ja/train.ja.gz
    every: 33  # spreads the cut over all articles
    max_words: 40
    limit: 10000
  dev:
    source: ${PREORDER_DATA}/kyoto-ja/dev.en
    target: ${PREORDER_DATA}/kyoto-ja/dev.ja
    every: 12
    max_words: 40
  test:
    source: ${PREORDER_DATA}/kyoto-ja/test.en
    target: ${PREORDER_DATA}/kyoto-ja/test.ja
    every: 3
  target_language: ja
  lowercase: true
reorderers:
  - identity
  - en-ja-v2
  - en-ja
  - {name: head-final, options: {markers: true}}
  - precedence-tuned-v2
phrase_based:
  engine: moses
  moses: {cube_pruning: true, discount: 0.75, restarts: 0}
  models: [lexicalized, hierarchical]
  jump_limits: [6, 20]
  only:
    others: {models: [lexicalized], jump_limits: [6]}
  stack_size: 100
  lm_order: 5
  tuning: {rounds: 4, n_best: 50}
aligner: {model: eflomal}
output: runs/kyoto-ja
