# The treelet system beside Moses on the language pair of Quirk et al. 2005, with their trigram model.
format_version: 1
name: Mixed domains, English to French, treelet system
corpus:
  train:
    source: ${PREORDER_DATA}/mixed-fr/train.en.gz
    target: ${PREORDER_DATA}/mixed-fr/train.fr.gz
    max_words: 30
    limit: 12000
  dev:
    source: ${PREORDER_DATA}/mixed-fr/dev.en
    target: ${PREORDER_DATA}/mixed-fr/dev.fr
    max_words: 30
    limit: 250
  test:
    source: ${PREORDER_DATA}/mixed-fr/test.en
    target: ${PREORDER_DATA}/mixed-fr/test.fr
    max_words: 30
  target_language: fr
  lowercase: true
reorderers: [identity]
phrase_based:
  engine: moses
  moses: {cube_pruning: true, discount: 0.75, restarts: 0}
  jump_limits: [0, 6]
  lm_order: 3
  stack_size: 200
  tuning: {rounds: 4, n_best: 50, stack_size: 100}
treelet:
  tuning: {rounds: 4}
aligner: {model: eflomal}
output: runs/treelet-mixed-fr
