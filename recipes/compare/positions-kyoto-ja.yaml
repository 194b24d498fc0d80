# Long sentences: do pre-ordered positions help a neural model, and do relative ones help more?
format_version: 1
name: Kyoto, long sentences, positions
corpus:
  train:
    source: ${PREORDER_DATA}/kyoto-aligned-ja/train.en.gz
    target: ${PREORDER_DATA}/kyoto-aligned-ja/train.ja.gz
    min_words: 8
    max_words: 30
    limit: 30000
  dev:
    source: ${PREORDER_DATA}/kyoto-aligned-ja/train.en.gz
    target: ${PREORDER_DATA}/kyoto-aligned-ja/train.ja.gz
    skip: 90000
    min_words: 8
    max_words: 30
    limit: 300
  test:
    source: ${PREORDER_DATA}/kyoto-aligned-ja/train.en.gz
    target: ${PREORDER_DATA}/kyoto-aligned-ja/train.ja.gz
    skip: 95000
    min_words: 8
    max_words: 30
    limit: 2000
  target_language: ja
  pretokenized: true
  lowercase: true
reorderers: [en-sov]  # it never saw a translation
neural:
  seeds: [1, 2, 3]
  systems:
    - {reorderer: en-sov, mode: positions}
    - {reorderer: en-sov, mode: positions, relative: true}
  model: {vocabulary: 5000, width: 128, layers: 2, heads: 4, feed_forward: 256, dropout: 0.05}
  training:
    steps: 1400
    batch_size: 32
    learning_rate: 0.005
    weight_decay: 0.1
    optimizer: muon
    save_every: 500
  decoding: {beams: 1, max_new_tokens: 60, batch_size: 250}
aligner: {model: eflomal}
output: runs/positions-kyoto-ja
