# As augment-tanaka-ja, into English only, with glosses in place of a phrase-based system.
format_version: 1
name: Tanaka, glossed pairs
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
  systems:
    - {reorderer: en-sov, augment: gloss, direction: reverse}
  model: {vocabulary: 3000, width: 128, layers: 2, heads: 4, feed_forward: 256, dropout: 0.15}
  training:
    steps: 2500
    batch_size: 64
    learning_rate: 0.005
    weight_decay: 0.1
    optimizer: muon
    lean_steps: true
    save_every: 500
  decoding: {beams: 4, max_new_tokens: 30, batch_size: 250}
output: runs/augment-tanaka-ja-gloss
