# Turkish to English from raw text, with a student that learned from the same 5,000 pairs. First:
#   for side in tr en; do zcat $PREORDER_DATA/mixed-tr/train.$side.gz | head -5000 > pairs.$side; done
#   preorder-nn train --source pairs.tr --target pairs.en -o runs/tr-en
format_version: 1
name: Mixed domains, Turkish to English, Thot
corpus:
  train:
    source: ${PREORDER_DATA}/mixed-tr/train.tr.gz
    target: ${PREORDER_DATA}/mixed-tr/train.en.gz
    limit: 5000
  dev:
    source: ${PREORDER_DATA}/mixed-tr/dev.tr
    target: ${PREORDER_DATA}/mixed-tr/dev.en
    limit: 300
  test:
    source: ${PREORDER_DATA}/mixed-tr/test.tr
    target: ${PREORDER_DATA}/mixed-tr/test.en
  source_language: tr
  target_language: en
  lowercase: true
reorderers: [{name: tr-en, model: runs/tr-en}]
phrase_based:
  jump_limits: [6]
  translation_options: 6
  stack_size: 30
  tuning: {rounds: 4, n_best: 60, stack_size: 10}
aligner: {model: eflomal}
output: runs/mixed-tr-en
