# On Moses: Xu's rules and the student.
format_version: 1
name: Mixed domains, English to Korean, Moses
corpus:
  train:
    source: ${PREORDER_DATA}/mixed-ko/train.en.gz
    target: ${PREORDER_DATA}/mixed-ko/train.ko.gz
    max_words: 40
    limit: 6000
  dev:
    source: ${PREORDER_DATA}/mixed-ko/dev.en
    target: ${PREORDER_DATA}/mixed-ko/dev.ko
    max_words: 40
    limit: 200
  test:
    source: ${PREORDER_DATA}/mixed-ko/test.en
    target: ${PREORDER_DATA}/mixed-ko/test.ko
  target_language: ko
  lowercase: true
reorderers: [identity, precedence, en-ko]
phrase_based:
  engine: moses
  moses: {cube_pruning: true, discount: 0.75, restarts: 0}
  jump_limits: [6, 20]
  only:
    others: {jump_limits: [6]}
  stack_size: 100
  lm_order: 5
  tuning: {rounds: 4, n_best: 50}
aligner: {model: eflomal}
output: runs/mixed-ko
