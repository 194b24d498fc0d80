# Synthetic pairs beside 20,000 real ones, from English only: is a gain left?
extends: augment-tanaka-ja-longer.yaml
name: Tanaka, 20,000 pairs, synthetic pairs
corpus:
  train: {limit: 20000}
neural:
  training: {steps: 2000}
output: runs/augment-tanaka-ja-20000
