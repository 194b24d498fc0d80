# A larger en-xx, trained anew on all the data of the bundled one. It has only run on a CPU, at toy size.
# First run the five Python commands under "Recipe" in checkpoints/en-xx/README.md. Then:
#   preorder-nn train recipes/students/gpu-en-xx-large.yaml
# Memory: 26 million weights need about 1.8 GB in float32, so a GPU with 4 GB should do. That is a count of
# tensors on a CPU, by `python benchmarks/student_memory.py RECIPE`, without CUDA's own share.
extends: en-xx.yaml
output: runs/en-xx-large
init: null
more_layers: null
embeddings: google-bert/bert-base-uncased
network:
  pieces: 32000
  width: 384
  layers: 8
  attention_width: 256
  attention_heads: 4
  feed_forward: 1536
  head_width: 96
data:
  wikisplit: {corpus: {limit: null}}
  everyday: {corpus: {limit: null}}
  manuals: {corpus: {limit: null}}
training:
  device: cuda
  precision: bf16
  steps: 40000
  batch_words: 8000
  accumulation: 2  # a batch holds one sentence length
  learning_rate: 0.001
  dropout: 0.1
  validate_every: 40000  # only the last step is kept, since one target cannot choose for all
