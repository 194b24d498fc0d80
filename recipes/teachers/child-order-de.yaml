# The model of Visweswariah et al. (2010), section 4, from English to German.
format_version: 1
teacher: child-order
corpus:
  source: ${PREORDER_DATA}/mixed-de/train.en.gz
  target: ${PREORDER_DATA}/mixed-de/train.de.gz
  target_language: de
options:
  count_threshold: 10
  significance_threshold: 1.7  # with 1.2, held-out training lines come out worse than in source order
output: checkpoints/child-order-de
