# Long sentences: the best hand-written teacher, the best learned teacher and the student.
format_version: 1
name: Kyoto, 50,000 pairs, English to Japanese, phrase-based
corpus:
  train:
    source: ${PREORDER_DATA}/kyoto-ja/train.en.gz
    target: ${PREORDER_DATA}/kyoto-ja/train.ja.gz
    every: 8  # spreads the cut over all articles
    max_words: 80
    limit: 50000
  dev:
    source: ${PREORDER_DATA}/kyoto-ja/dev.en
    target: ${PREORDER_DATA}/kyoto-ja/dev.ja
    every: 8
    max_words: 60
  test:
    source: ${PREORDER_DATA}/kyoto-ja/test.en
    target: ${PREORDER_DATA}/kyoto-ja/test.ja
  target_language: ja
  lowercase: true
reorderers: [identity, precedence-tuned, child-order-ja, en-ja]
phrase_based:
  jump_limits: [0, 6]
  translation_options: 6
  stack_size: 6
  tuning: {rounds: 4, n_best: 60, stack_size: 3}
output: runs/kyoto-ja
