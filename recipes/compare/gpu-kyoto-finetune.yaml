# Fine-tunes a pretrained model on the Kyoto corpus, on two GPUs.
# Never run on a GPU or with this model: only at toy size on a CPU, with a tiny M2M100.
# Memory: 15.8 GB to train and 14.9 GB to decode, so a GPU with 24 GB should do. That is a count of tensors on a
# CPU, by `python benchmarks/translator_memory.py RECIPE`, without CUDA's own share.
format_version: 1
name: Kyoto, English to Japanese, fine-tuned M2M100
corpus:
  train:
    source: ${PREORDER_DATA}/kyoto-ja/train.en.gz
    target: ${PREORDER_DATA}/kyoto-ja/train.ja.gz
    max_words: 100
  dev:
    source: ${PREORDER_DATA}/kyoto-ja/dev.en
    target: ${PREORDER_DATA}/kyoto-ja/dev.ja
  test:
    source: ${PREORDER_DATA}/kyoto-ja/test.en
    target: ${PREORDER_DATA}/kyoto-ja/test.ja
  target_language: ja
reorderers: [identity, "en-xx:ja"]
neural:
  seeds: [1, 2, 3]
  systems:
    - {reorderer: "en-xx:ja", mode: text}
    - {reorderer: "en-xx:ja", mode: positions}
    - {reorderer: identity, mode: positions}  # its control
    - {reorderer: "en-xx:ja", mode: monotone}
  model: {pretrained: facebook/m2m100_418M, source_code: en, target_code: ja}
  training:
    steps: 10000
    batch_tokens: 8192
    accumulation: 4
    dev_every: 500
    learning_rate: 0.00005
    precision: bf16
    device: cuda
    processes: 2
output: runs/gpu-kyoto-finetune
