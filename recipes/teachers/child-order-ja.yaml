# The model of Visweswariah et al. (2010), section 4, from English to Japanese.
format_version: 1
teacher: child-order
corpus:
  source: ${PREORDER_DATA}/kyoto-aligned-ja/train.en.gz
  align: ${PREORDER_DATA}/kyoto-aligned-ja/train.align.gz
  pretokenized: true
options:
  count_threshold: 10
  significance_threshold: 1.2
output: checkpoints/child-order-ja
