format_version: 1
name: Mixed domains, English to Hindi, phrase-based
corpus:
  train:
    source: ${PREORDER_DATA}/mixed-hi/train.en.gz
    target: ${PREORDER_DATA}/mixed-hi/train.hi.gz
    max_words: 30
    limit: 10000
  dev:
    source: ${PREORDER_DATA}/mixed-hi/dev.en
    target: ${PREORDER_DATA}/mixed-hi/dev.hi
    max_words: 30
    limit: 100
  test:
    source: ${PREORDER_DATA}/mixed-hi/test.en
    target: ${PREORDER_DATA}/mixed-hi/test.hi
    max_words: 30
    limit: 250
  target_language: hi
  lowercase: true
reorderers: [identity, en-hi]
phrase_based:
  jump_limits: [0, 6]
  translation_options: 6
  stack_size: 3
  tuning: {rounds: 3, n_best: 40, stack_size: 2}
output: runs/mixed-hi
