# The same comparison with LoRA, which needs the extra `lora`. It too has only run at toy size on a CPU.
# Memory: 10.4 GB to train and 7.9 GB to decode, so a GPU with 16 GB should do. That is a count of tensors on a
# CPU, by `python benchmarks/translator_memory.py RECIPE`, without CUDA's own share.
extends: gpu-seed-nllb.yaml
name: NLLB-Seed, English to Bhojpuri, NLLB-200 with LoRA
neural:
  model: {lora_rank: 16}
  training: {learning_rate: 0.0005}
output: runs/gpu-seed-nllb-lora
