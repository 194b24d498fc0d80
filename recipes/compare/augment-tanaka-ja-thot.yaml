# What `augment --method phrase-based` gives with `pip install` alone: its own engine and settings, from English.
extends: augment-tanaka-ja.yaml
name: Tanaka, synthetic pairs from Thot
neural:
  augmentation: {phrase_based: null}
  systems:
    - {reorderer: en-sov, augment: phrase-based}
  training: {steps: 4000}
output: runs/augment-tanaka-ja-thot
