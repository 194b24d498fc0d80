# The bundled en-ja: Kyoto and Tanaka with their links, and English of other domains under the teacher.
format_version: 1
output: runs/en-ja
decoding:
  precedence_heads: {links: 0.5, rules: 0.5}
  cohesion: 0.2
data:
  kyoto:
    corpus:
      source: ${PREORDER_DATA}/kyoto-ja/train.en.gz
      target: ${PREORDER_DATA}/kyoto-ja/train.ja.gz
      target_language: ja
      aligner: {preorder: precedence-tuned, samplers: 2}
      dev:
        source: ${PREORDER_DATA}/kyoto-ja/dev.en
        target: ${PREORDER_DATA}/kyoto-ja/dev.ja
    signals: &aligned
      - {kind: links, trains: {links: 1}}
      - {kind: corrected, teachers: [precedence-tuned], trains: {pointer: 1, rules: 1}}
  tanaka:
    corpus:
      source: ${PREORDER_DATA}/tanaka-ja/train.en.gz
      pretokenized: true
      target: ${PREORDER_DATA}/tanaka-ja/train.ja.gz
      target_language: none
      aligner: {preorder: precedence-tuned, samplers: 2}
      dev:
        source: ${PREORDER_DATA}/tanaka-ja/dev.en
        target: ${PREORDER_DATA}/tanaka-ja/dev.ja
    signals: *aligned
  manuals:
    corpus:
      source: ${PREORDER_DATA}/mixed-ko/train.en.gz
    signals: &teacher
      - {kind: teacher, teachers: [precedence-tuned], trains: {pointer: 1, rules: 1, links: 0.3}}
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
  steps: 11000
  lower_case: 0.25
  precision: bf16
