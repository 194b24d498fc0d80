# Synthetic pairs for another language, on raw text: short sentences from Turkish into English.
format_version: 1
name: Mixed domains, Turkish to English, synthetic pairs
corpus:
  train:
    source: ${PREORDER_DATA}/mixed-tr/train.en.gz
    target: ${PREORDER_DATA}/mixed-tr/train.tr.gz
    max_words: 15
    limit: 5000
  dev:
    source: ${PREORDER_DATA}/mixed-tr/dev.en
    target: ${PREORDER_DATA}/mixed-tr/dev.tr
    max_words: 15
  test:  # the given test set has only 500 lines, so lines from the end of the training files take its place
    source: ${PREORDER_DATA}/mixed-tr/train.en.gz
    target: ${PREORDER_DATA}/mixed-tr/train.tr.gz
    skip: 32000
    max_words: 15
    limit: 2000
  target_language: tr
  lowercase: true
reorderers: [en-sov]  # it never saw a translation
neural:
  seeds: [1, 2, 3]
  augmentation:
    monolingual: {source: "${PREORDER_DATA}/mixed-tr/train.en.gz", max_words: 15}
    schedule: [[0.6, 0.85], [0.25, 0.5], [0.15, 0]]  # a short run needs more synthetic batches than the default
    phrase_based:
      engine: moses
      moses: {cube_pruning: true}
      jump_limits: [6, 20]
      tuning: {rounds: 4, n_best: 50}
  systems:
    - {reorderer: en-sov, augment: phrase-based, direction: reverse}
  model: {vocabulary: 3000, width: 128, layers: 2, heads: 4, feed_forward: 256, dropout: 0.15}
  training:
    steps: 1200
    batch_size: 64
    learning_rate: 0.005
    weight_decay: 0.1
    optimizer: muon
    save_every: 500
  decoding: {beams: 1, max_new_tokens: 30, batch_size: 250}
aligner: {model: eflomal}
output: runs/augment-mixed-tr
