# Japanese as the source, on Moses: does the student ja-en help a phrase-based system?
format_version: 1
name: Tanaka, Japanese to English, Moses
corpus:
  train:
    source: ${PREORDER_DATA}/tanaka-ja/train.ja.gz
    target: ${PREORDER_DATA}/tanaka-ja/train.en.gz
  dev:
    source: ${PREORDER_DATA}/tanaka-ja/dev.ja
    target: ${PREORDER_DATA}/tanaka-ja/dev.en
  test:
    source: ${PREORDER_DATA}/tanaka-ja/test.ja
    target: ${PREORDER_DATA}/tanaka-ja/test.en
  source_language: ja
  target_language: en
  pretokenized: true
reorderers: [identity, ja-en]
phrase_based:
  engine: moses
  moses: {cube_pruning: true, discount: 0.75, restarts: 0}
  jump_limits: [6, 20]
  only:
    ja-en: {jump_limits: [6]}
  stack_size: 200
  lm_order: 5
  tuning: {rounds: 4, n_best: 50, stack_size: 100}
aligner: {model: eflomal}
output: runs/tanaka-ja-en
