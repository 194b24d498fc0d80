# Fine-tunes a decoder-only model with LoRA on the Kyoto corpus, on two GPUs. It needs the extra `lora`.
# Never run on a GPU or with this model: only at toy size on a CPU, with a tiny Llama.
# Memory: 8.3 GB to train and 11.8 GB to decode, so a GPU with 16 GB should do. That is a count of tensors on a
# CPU, by `python benchmarks/translator_memory.py RECIPE`, without CUDA's own share.
format_version: 1
name: Kyoto, English to Japanese, SmolLM2 with LoRA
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
    - {reorderer: "en-xx:ja", mode: concat}
  model:
    pretrained: HuggingFaceTB/SmolLM2-1.7B-Instruct
    prompt: "Translate into Japanese:\n{source}"
    chat: true
    lora_rank: 16
  training:
    steps: 10000
    batch_tokens: 32768  # of whole rows: the prompt, the source and the translation
    accumulation: 4
    dev_every: 1000
    dev_lines: 200
    learning_rate: 0.0002
    label_smoothing: 0
    precision: bf16
    device: cuda
    processes: 2
    arguments: {gradient_checkpointing: true}
  decoding: {max_new_tokens: 512, batch_size: 4}
output: runs/gpu-kyoto-causal
