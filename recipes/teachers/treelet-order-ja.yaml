# The order model of Quirk et al. (2005), from English to Japanese.
format_version: 1
teacher: treelet-order
corpus:
  source: ${PREORDER_DATA}/kyoto-aligned-ja/train.en.gz
  align: ${PREORDER_DATA}/kyoto-aligned-ja/train.align.gz
  pretokenized: true
options:
  anchor: leftmost  # the paper's footnote 2
output: checkpoints/treelet-order-ja
