# One teacher distilled: the measure of how well a student can copy, and the start of en-sov.
format_version: 1
output: runs/distilled
decoding:
  precedence_heads: {rules: 1}
data:
  kyoto:
    corpus:
      source: ${PREORDER_DATA}/kyoto-ja/train.en.gz
      dev:
        source: ${PREORDER_DATA}/kyoto-ja/dev.en
    signals: &teacher
      - {kind: teacher, teachers: [precedence-tuned], trains: {pointer: 1, rules: 1}}
  tanaka:
    corpus:
      source: ${PREORDER_DATA}/tanaka-ja/train.en.gz
      pretokenized: true
    signals: *teacher
  manuals:
    corpus:
      source: ${PREORDER_DATA}/mixed-ko/train.en.gz
    signals: *teacher
  bible-and-health:
    corpus:
      source: ${PREORDER_DATA}/mixed-hi/train.en.gz
    signals: *teacher
  everyday:
    corpus:
      source: ${PREORDER_DATA}/mixed-tr/train.en.gz
    signals: *teacher
  wikipedia:
    corpus:
      source: ${PREORDER_DATA}/mixed-ur/train.en.gz
    signals: *teacher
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
  steps: 7000
  precision: bf16
  validate_every: 1000
