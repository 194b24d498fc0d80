format_version: 1
name: Mixed domains, English to Hindi, phrase-based
corpus:
  train:
    source: ${PREORDER_DATA}/mixed-hi/train.en.gz
    target: ${PREORDER_DATA}/mixed-hi/train.hi.gz
    max_words: 60
    limit: 30000
  dev:
    source: ${PREORDER_DATA}/mixed-hi/dev.en
    target: ${PREORDER_DATA}/mixed-hi/dev.hi
    max_words: 60
    limit: 250
  test:
    source: ${PREORDER_DATA}/mixed-hi/test.en
    target: ${PREORDER_DATA}/mixed-hi/test.hi
  target_language: hi
  lowercase: true
reorderers: [identity, en-hi]
phrase_based:
  jump_limits: [0, 6]
  translation_options: 6
  stack_size: 6
  tuning: {rounds: 4, n_best: 60, stack_size: 3}
output: runs/mixed-hi
