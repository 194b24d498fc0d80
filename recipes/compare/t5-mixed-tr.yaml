# Does pre-ordering help a pretrained model? t5-small learns short Turkish sentences into English. First:
#   paste <(zcat $PREORDER_DATA/mixed-tr/train.en.gz) <(zcat $PREORDER_DATA/mixed-tr/train.tr.gz) |
#     awk 'NF <= 30' > runs/short-tr.tsv
format_version: 1
name: Mixed domains, Turkish to English, t5-small
corpus:
  input_format: tsv
  column: 2
  target_column: 1
  quoting: none
  train: {source: runs/short-tr.tsv, limit: 5000}
  dev: {source: runs/short-tr.tsv, skip: 29500, limit: 500}
  test: {source: runs/short-tr.tsv, skip: 30000, limit: 2000}
  source_language: tr
  target_language: en
reorderers: [sov-en]  # it saw none of this corpus
neural:
  seeds: [1, 2, 3]
  systems:
    - {reorderer: identity, mode: positions}
    - {reorderer: sov-en, mode: positions}
  model: {pretrained: google-t5/t5-small, add_characters: true}
  training: {steps: 400, batch_size: 32, learning_rate: 0.003, save_every: 200}
  decoding: {beams: 1, max_new_tokens: 40, batch_size: 100}
aligner: {model: eflomal}
output: runs/t5-mixed-tr
