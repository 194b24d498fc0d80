# Long sentences: the best hand-written teacher, the best learned teacher and the student.
format_version: 1
name: Kyoto, 50,000 pairs, English to Japanese, phrase-based
corpus:
  train:
    source: ${PREORDER_DATA}/kyoto-ja/train.en.gz
    target: ${PREORDER_DATA}/kyoto-ja/train.ja.gz
    max_words: 30
    limit: 50000
  dev:
    source: ${PREORDER_DATA}/kyoto-ja/dev.en
    target: ${PREORDER_DATA}/kyoto-ja/dev.ja
    every: 18
    max_words: 30
  test:
    source: ${PREORDER_DATA}/kyoto-ja/test.en
    target: ${PREORDER_DATA}/kyoto-ja/test.ja
    every: 4
    max_words: 40
  target_language: ja
  lowercase: true
reorderers: [identity, precedence-tuned, child-order-ja, en-ja]
phrase_based:
  jump_limits: [0, 6]
  translation_options: 6
  stack_size: 3
  tuning: {rounds: 3, n_best: 40, stack_size: 2}
output: runs/kyoto-ja
