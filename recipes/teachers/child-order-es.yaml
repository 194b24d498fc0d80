# The model of Visweswariah et al. (2010), section 4, from English to Spanish.
format_version: 1
teacher: child-order
corpus:
  source: ${PREORDER_DATA}/mixed-es/train.en.gz
  target: ${PREORDER_DATA}/mixed-es/train.es.gz
  target_language: es
options:
  count_threshold: 10
  significance_threshold: 1.2
output: checkpoints/child-order-es
