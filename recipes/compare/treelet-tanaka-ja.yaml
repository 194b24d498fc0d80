# The treelet system beside Moses, with Tables 5.2 (treelet size) and 5.4 (ordering) of Quirk et al. 2005.
format_version: 1
name: Tanaka, English to Japanese, treelet system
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
reorderers: [identity]
phrase_based:
  engine: moses
  moses: {cube_pruning: true, discount: 0.75, restarts: 0}
  jump_limits: [0, 6, 20]
  stack_size: 200
  lm_order: 5
  tuning: {rounds: 4, n_best: 50, stack_size: 100}
treelet:
  lm_order: 4
  tuning: {rounds: 4}
  variants:
    size-1: {max_size: 1}
    size-2: {max_size: 2, tune: false}
    size-3: {max_size: 3, tune: false}
    size-5: {max_size: 5, tune: false}
    size-6: {max_size: 6, tune: false}
    monotone: {ordering: monotone}
    greedy: {ordering: greedy, tune: false}
aligner: {model: eflomal}
output: runs/treelet-tanaka-ja
