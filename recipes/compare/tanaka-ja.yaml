# Short sentences on Moses: every baseline of the papers, a system from each paper, and the student.
format_version: 1
name: Tanaka, English to Japanese, Moses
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
  - en-ja
  - {name: head-final, options: {markers: true}}
  - precedence
  - {name: constituent, decode_with: constituent-ro2, options: {markers: true}}
  - {name: child-order, learn: true}
  - {name: treelet-order, learn: {options: {anchor: leftmost}}}
  - name: pas-b
    model: predicate-argument
    learn: {options: {features: PAS-b}, aligner: {symmetrize: grow-diag-final-and}}
  - {name: head-final+pas-b, select: [head-final, pas-b]}
phrase_based:
  engine: moses
  moses: {cube_pruning: true, discount: 0.75, restarts: 0}
  models: [lexicalized, hierarchical, tree-to-string]
  jump_limits: [0, 6, 20]
  only:
    en-ja: {models: [lexicalized, hierarchical], jump_limits: [0, 6]}
    others: {models: [lexicalized], jump_limits: [6], smaller_stacks: []}
  stack_size: 200
  smaller_stacks: [5, 30]
  lm_order: 5
  tuning: {rounds: 4, n_best: 50, stack_size: 100}
aligner: {model: eflomal}
output: runs/tanaka-ja
