format_version: 1
name: Mixed domains, English to Korean, phrase-based
corpus:
  train:
    source: ${PREORDER_DATA}/mixed-ko/train.en.gz
    target: ${PREORDER_DATA}/mixed-ko/train.ko.gz
    max_words: 60
    limit: 30000
  dev:
    source: ${PREORDER_DATA}/mixed-ko/dev.en
    target: ${PREORDER_DATA}/mixed-ko/dev.ko
    max_words: 60
    limit: 250
  test:
    source: ${PREORDER_DATA}/mixed-ko/test.en
    target: ${PREORDER_DATA}/mixed-ko/test.ko
  target_language: ko
  lowercase: true
reorderers: [identity, en-ko]
phrase_based:
  jump_limits: [0, 6]
  translation_options: 6
  stack_size: 6
  tuning: {rounds: 4, n_best: 60, stack_size: 3}
output: runs/mixed-ko
