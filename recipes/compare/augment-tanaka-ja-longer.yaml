# From English only, and trained for longer: does the gain grow?
extends: augment-tanaka-ja.yaml
name: Tanaka, synthetic pairs, 4,000 steps
neural:
  systems:
    - {reorderer: en-sov, augment: phrase-based}
  training: {steps: 4000, precision: fp32}
output: runs/augment-tanaka-ja-longer
