# The model of Visweswariah et al. (2010), section 4, from English to French.
format_version: 1
teacher: child-order
corpus:
  source: ${PREORDER_DATA}/mixed-fr/train.en.gz
  target: ${PREORDER_DATA}/mixed-fr/train.fr.gz
  target_language: fr
options:
  count_threshold: 10
  significance_threshold: 1.2
output: checkpoints/child-order-fr
