# The bundled en-ko-v2: en-ja-v2 goes on with Korean links, and other English under a teacher.
# First run: python recipes/students/link_corpora.py ko
format_version: 1
output: runs/en-ko-v2
init: en-ja-v2
decoding:
  precedence_heads: {links: 0.5, rules: 0.5}
  cohesion: 0.1
data:
  news:
    corpus:
      source: runs/links/ko/news.en
      align: runs/links/ko/news.align
      dev: {source: runs/links/ko/news-dev.en, align: runs/links/ko/news-dev.align}
    signals: &aligned
      - {kind: links, trains: {links: 1}}
      - {kind: corrected, teachers: [en-ja-v2], trains: {pointer: 1, rules: 1}}
    repeat: 4
  mixed:
    corpus:
      source: runs/links/ko/mixed.en
      align: runs/links/ko/mixed.align
    signals: *aligned
  wikisplit:
    corpus: {source: "${PREORDER_DATA}/english/wikisplit.tok.en.gz", pretokenized: true, limit: 20000}
    signals: &teacher
      - {kind: teacher, teachers: [en-ja-v2], trains: {pointer: 1, rules: 1}}
  onestop:
    corpus: {source: "${PREORDER_DATA}/english/onestop.en.gz"}
    signals: *teacher
  questions:
    corpus: {source: "${PREORDER_DATA}/english/questions.tok.en.gz", pretokenized: true}
    signals: *teacher
    repeat: 0.5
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
  steps: 600
  learning_rate: 0.0007
  validate_every: 600
