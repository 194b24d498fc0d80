# The model of Visweswariah et al. (2010), section 4, from English to Hindi.
format_version: 1
teacher: child-order
corpus:
  source: ${PREORDER_DATA}/mixed-hi/train.en.gz
  target: ${PREORDER_DATA}/mixed-hi/train.hi.gz
  target_language: hi
options:
  count_threshold: 10
  significance_threshold: 1.2
output: checkpoints/child-order-hi
