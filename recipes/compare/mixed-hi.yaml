# On Moses: Xu's rules, Visweswariah's learned rules and the student.
format_version: 1
name: Mixed domains, English to Hindi, Moses
corpus:
  train:
    source: ${PREORDER_DATA}/mixed-hi/train.en.gz
    target: ${PREORDER_DATA}/mixed-hi/train.hi.gz
    max_words: 40
    limit: 6000
  dev:
    source: ${PREORDER_DATA}/mixed-hi/dev.en
    target: ${PREORDER_DATA}/mixed-hi/dev.hi
    max_words: 40
    limit: 200
  test:
    source: ${PREORDER_DATA}/mixed-hi/test.en
    target: ${PREORDER_DATA}/mixed-hi/test.hi
  target_language: hi
  lowercase: true
reorderers: [identity, precedence, child-order-hi, en-hi]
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
output: runs/mixed-hi
