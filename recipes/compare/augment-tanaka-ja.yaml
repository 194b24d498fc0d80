# Few pairs and much English: does pre-ordering make good synthetic pairs? Both directions.
format_version: 1
name: Tanaka, synthetic pairs
corpus:
  train:
    source: ${PREORDER_DATA}/tanaka-ja/train.en.gz
    target: ${PREORDER_DATA}/tanaka-ja/train.ja.gz
    limit: 5000
  dev:
    source: ${PREORDER_DATA}/tanaka-ja/dev.en
    target: ${PREORDER_DATA}/tanaka-ja/dev.ja
  test:  # the given test set has only 500 lines, so the last 2,000 training lines take its place
    source: ${PREORDER_DATA}/tanaka-ja/train.en.gz
    target: ${PREORDER_DATA}/tanaka-ja/train.ja.gz
    skip: 48000
  target_language: ja
  pretokenized: true
reorderers: [en-sov]  # it never saw a translation
neural:
  seeds: [1, 2, 3]
  augmentation:
    monolingual: {source: "${PREORDER_DATA}/tanaka-ja/train.en.gz"}
    schedule: [[0.6, 0.85], [0.25, 0.5], [0.15, 0]]  # a short run needs more synthetic batches than the default
    phrase_based:
      engine: moses
      moses: {cube_pruning: true}
      jump_limits: [6, 20]
      tuning: {rounds: 4, n_best: 50}
  systems:
    - {reorderer: en-sov, augment: phrase-based}
    - {reorderer: en-sov, augment: phrase-based, direction: reverse}
    - {augment: back-translation, direction: reverse}
  model: {vocabulary: 3000, width: 128, layers: 2, heads: 4, feed_forward: 256, dropout: 0.15}
  training:
    steps: 2500
    batch_size: 64
    learning_rate: 0.005
    weight_decay: 0.1
    optimizer: muon
    precision: bf16
    save_every: 500
  decoding: {beams: 4, max_new_tokens: 30, batch_size: 250}
aligner: {model: eflomal}
output: runs/augment-tanaka-ja
