# A teacher from each paper, head finalization and the student, with a narrower search than tanaka-ja.
format_version: 1
name: Tanaka, English to Japanese, phrase-based, all teachers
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
reorderers:
  - identity
  - precedence-tuned
  - constituent-ro2
  - child-order-ja
  - predicate-argument-ja
  - treelet-order-ja
  - head-final
  - en-ja
phrase_based:
  jump_limits: [0, 6]
  translation_options: 6
  stack_size: 4
  tuning: {rounds: 2, n_best: 30, stack_size: 2}
output: runs/tanaka-ja-teachers
