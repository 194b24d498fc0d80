# Into English only, with glosses in place of a phrase-based system.
extends: augment-tanaka-ja.yaml
name: Tanaka, glossed pairs
neural:
  augmentation: {phrase_based: null}
  systems:
    - {reorderer: en-sov, augment: gloss, direction: reverse}
  training: {precision: fp32}
output: runs/augment-tanaka-ja-gloss
