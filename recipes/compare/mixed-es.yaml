format_version: 1
name: Mixed domains, English to Spanish, phrase-based
corpus:
  train:
    source: ${PREORDER_DATA}/mixed-es/train.en.gz
    target: ${PREORDER_DATA}/mixed-es/train.es.gz
    max_words: 60
    limit: 30000
  dev:
    source: ${PREORDER_DATA}/mixed-es/dev.en
    target: ${PREORDER_DATA}/mixed-es/dev.es
    max_words: 60
    limit: 250
  test:
    source: ${PREORDER_DATA}/mixed-es/test.en
    target: ${PREORDER_DATA}/mixed-es/test.es
  target_language: es
  lowercase: true
reorderers: [identity, child-order-es]
phrase_based:
  jump_limits: [0, 6]
  translation_options: 6
  stack_size: 6
  tuning: {rounds: 4, n_best: 60, stack_size: 3}
output: runs/mixed-es
