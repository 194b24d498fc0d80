# The bundled en-hi-v2: en-ja-v2 goes on with Hindi links, and other English under a teacher.
# First run: python recipes/students/link_corpora.py hi
format_version: 1
output: runs/en-hi-v2
init: en-ja-v2
decoding:
  precedence_heads: {links: 0.9, rules: 0.1}
  cohesion: 0.1
data:
  news:
    corpus:
      source: runs/links/hi/news.en
      align: runs/links/hi/news.align
      dev: {source: runs/links/hi/news-dev.en, align: runs/links/hi/news-dev.align}
    signals: &aligned
      - {kind: links, trains: {links: 1}}
      - {kind: corrected, teachers: [en-hi], trains: {pointer: 1, rules: 1}}
    repeat: 4
  mixed:
    corpus:
      source: runs/links/hi/mixed.en
      align: runs/links/hi/mixed.align
    signals: *aligned
  wikisplit:
    corpus: {source: "${PREORDER_DATA}/english/wikisplit.tok.en.gz", pretokenized: true, limit: 20000}
    signals: &teacher
      - {kind: teacher, teachers: [en-hi], trains: {pointer: 1, rules: 1}}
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
  steps: 1000
  learning_rate: 0.0015
  validate_every: 1000
