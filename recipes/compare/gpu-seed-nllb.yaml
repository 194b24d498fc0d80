# Fine-tunes all weights of NLLB-200 on NLLB-Seed, on one GPU. `preorder-nn data seed` fetches the corpus.
# Never run on a GPU or with this model: only at toy size on a CPU, with a tiny model and NLLB's tokenizer class.
# For another language, change the three targets, target_language, target_code and the order: en-xx has no
# Bhojpuri, so it takes that of Hindi.
# Memory: 18.8 GB to train and 15.3 GB to decode, so a GPU with 24 GB should do. That is a count of tensors on a
# CPU, by `python benchmarks/translator_memory.py RECIPE`, without CUDA's own share.
format_version: 1
name: NLLB-Seed, English to Bhojpuri, fine-tuned NLLB-200
corpus:
  train:
    source: ${PREORDER_DATA}/seed/train.eng_Latn.gz
    target: ${PREORDER_DATA}/seed/train.bho_Deva.gz
  dev:
    source: ${PREORDER_DATA}/seed/dev.eng_Latn.gz
    target: ${PREORDER_DATA}/seed/dev.bho_Deva.gz
  test:
    source: ${PREORDER_DATA}/seed/test.eng_Latn.gz
    target: ${PREORDER_DATA}/seed/test.bho_Deva.gz
  source_language: en
  target_language: bho
reorderers: [identity, "en-xx:hi"]
scoring: {metric: chrf++}
neural:
  seeds: [1, 2, 3]
  systems:  # beside plain fine-tuning; each mode also runs in source order, as its control
    - {reorderer: identity, mode: positions}
    - {reorderer: "en-xx:hi", mode: positions}
    - {reorderer: identity, mode: monotone}
    - {reorderer: "en-xx:hi", mode: monotone}
  model: {pretrained: facebook/nllb-200-distilled-600M, source_code: eng_Latn, target_code: bho_Deva}
  training:
    steps: 1000
    batch_tokens: 4096
    accumulation: 4
    dev_every: 100
    learning_rate: 0.00005
    precision: bf16
    device: cuda
output: runs/gpu-seed-nllb
