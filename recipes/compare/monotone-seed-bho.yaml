# Few long pairs, and a test set of another domain. For another language of NLLB-Seed, change the three targets,
# target_language and the order: en-xx has no Bhojpuri, so it takes that of Hindi.
# The student goes on from that order, with the same pairs as the translation models.
format_version: 1
name: NLLB-Seed, the mode monotone into Bhojpuri
corpus:
  train:
    source: ${PREORDER_DATA}/seed/train.eng_Latn.gz
    target: ${PREORDER_DATA}/seed/train.bho_Deva.gz
  dev:
    source: ${PREORDER_DATA}/seed/dev.eng_Latn.gz
    target: ${PREORDER_DATA}/seed/dev.bho_Deva.gz
    every: 5
  test:
    source: ${PREORDER_DATA}/seed/test.eng_Latn.gz
    target: ${PREORDER_DATA}/seed/test.bho_Deva.gz
  source_language: en
  target_language: bho
reorderers:
  - en-xx:hi
  - {name: student, learn: {options: {init: "en-xx:hi"}, aligner: {model: eflomal}}}
aligner: {model: fast_align}  # only for the table of word order
scoring: {metric: chrf++}
neural:
  seeds: [1, 2, 3]
  systems:
    - {reorderer: identity, steps: 3900, dropout: 0.15}
    - {reorderer: "en-xx:hi", mode: monotone}
    - {reorderer: student, mode: monotone}
  model: {vocabulary: 3000, width: 128, layers: 2, heads: 4, feed_forward: 256, dropout: 0.15}
  training:
    steps: 2500
    batch_tokens: 700
    learning_rate: 0.004
    weight_decay: 0.1
    optimizer: muon
    dev_every: 900
  decoding: {beams: 4, max_new_tokens: 128}
output: runs/monotone-seed-bho
