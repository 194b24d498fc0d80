# The bundled en-hi: Hindi links, with other English under a teacher so that it is not forgotten.
# Run distilled.yaml first.
format_version: 1
output: runs/en-hi
init: runs/distilled
decoding:
  precedence_heads: {links: 0.5, rules: 0.5}
data:
  hindi:
    corpus:
      source: ${PREORDER_DATA}/mixed-hi/train.en.gz
      target: ${PREORDER_DATA}/mixed-hi/train.hi.gz
      target_language: hi
      aligner: {preorder: precedence-tuned, samplers: 2, stem: 6}
      dev:
        source: ${PREORDER_DATA}/mixed-hi/dev.en
        target: ${PREORDER_DATA}/mixed-hi/dev.hi
    signals:
      - {kind: links, trains: {links: 1}}
      - {kind: corrected, teachers: [child-order-hi], trains: {pointer: 1, rules: 1}}
  kyoto:
    corpus:
      source: ${PREORDER_DATA}/kyoto-ja/train.en.gz
      limit: 40000
    signals:
      - {kind: teacher, teachers: [child-order-hi], trains: {pointer: 1, rules: 1, links: 0.3}}
links:
  # The aligner mostly ties these to particles that stand elsewhere.
  ignore_words: [the, a, an, is, was, are, were, be, been, has, have, had]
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
  steps: 1200
  learning_rate: 0.0015
  precision: bf16
  validate_every: 400
