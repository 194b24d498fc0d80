# The rules of Wu et al. (2011), from English to Japanese.
format_version: 1
teacher: predicate-argument
corpus:
  source: ${PREORDER_DATA}/kyoto-aligned-ja/train.en.gz
  align: ${PREORDER_DATA}/kyoto-aligned-ja/train.align.gz
  pretokenized: true
options:
  features: PAS-c  # matches both derived trees and real Enju output, which PAS-a cannot
  min_count: 2
output: checkpoints/predicate-argument-ja
