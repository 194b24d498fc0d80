# The bundled en-sov: hand-written teachers alone, so that no one language's links shape it.
# Run distilled.yaml first.
format_version: 1
output: runs/en-sov
init: runs/distilled
decoding:
  precedence_heads: {rules: 1}
data:
  kyoto:
    corpus:
      source: ${PREORDER_DATA}/kyoto-ja/train.en.gz
      limit: 40000
      dev:
        source: ${PREORDER_DATA}/kyoto-ja/dev.en
    signals: &teachers
      - {kind: teacher, teachers: [precedence-tuned], trains: {pointer: 0.4, rules: 0.4}}
      - {kind: teacher, teachers: [precedence], trains: {pointer: 0.3, rules: 0.3}}
      - {kind: teacher, teachers: [constituent], trains: {pointer: 0.3, rules: 0.3}}
  bible-and-health:
    corpus:
      source: ${PREORDER_DATA}/mixed-hi/train.en.gz
      limit: 15000
    signals: *teachers
  everyday:
    corpus:
      source: ${PREORDER_DATA}/mixed-tr/train.en.gz
      limit: 15000
    signals: *teachers
  wikipedia:
    corpus:
      source: ${PREORDER_DATA}/mixed-ur/train.en.gz
    signals: *teachers
exclude:
  - ${PREORDER_DATA}/kftt-gold-ja/dev.en
  - ${PREORDER_DATA}/flores/dev.en
  - ${PREORDER_DATA}/kyoto-ja/dev.en
  - ${PREORDER_DATA}/kyoto-ja/test.en
  - ${PREORDER_DATA}/tanaka-ja/dev.en
  - ${PREORDER_DATA}/tanaka-ja/test.en
  - ${PREORDER_DATA}/mixed-ko/dev.en
  - ${PREORDER_DATA}/mixed-ko/test.en
  - ${PREORDER_DATA}/mixed-hi/dev.en
  - ${PREORDER_DATA}/mixed-hi/test.en
  - ${PREORDER_DATA}/mixed-tr/dev.en
  - ${PREORDER_DATA}/mixed-tr/test.en
  - ${PREORDER_DATA}/mixed-ur/dev.en
  - ${PREORDER_DATA}/mixed-ur/test.en
training:
  steps: 800
  learning_rate: 0.0015
  precision: bf16
  validate_every: 800
