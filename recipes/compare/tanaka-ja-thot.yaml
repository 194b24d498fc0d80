# The embedded engine on the data of tanaka-ja, in source order.
format_version: 1
name: Tanaka, English to Japanese, Thot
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
reorderers: [identity]
phrase_based:
  jump_limits: [6, 12]
  translation_options: 6
  stack_size: 30
  tuning: {jump_limits: [6], rounds: 5, n_best: 60, stack_size: 10}
aligner: {model: eflomal}
output: runs/tanaka-ja-thot
