# Does the gain last with ten times the pairs?
extends: monotone-tanaka-ja.yaml
name: Tanaka, the mode monotone with 48,000 pairs
corpus:
  train: {limit: 48000}
reorderers: [en-sov]
neural:
  seeds: [1]
  systems:
    - {reorderer: identity, steps: 2600}
    - {reorderer: en-sov, mode: monotone}
  model: {dropout: 0.1}
  training: {dev_every: 900}
output: runs/monotone-tanaka-ja-48000
