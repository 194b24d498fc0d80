# The bundled en-sov-v2: en-ja-v2 goes on with the links of four verb-final languages, all on one head.
# First run link_corpora.py, from this folder, for each of tr, ur, ko and hi.
format_version: 1
output: runs/en-sov-v2
init: en-ja-v2
decoding:
  precedence_heads: {links: 0.9, rules: 0.1}
  cohesion: 0.1
data:
  turkish-news:
    corpus:
      source: runs/links/tr/news.en
      align: runs/links/tr/news.align
      dev: {source: runs/links/tr/news-dev.en, align: runs/links/tr/news-dev.align}
    signals: &aligned
      - {kind: links, trains: {links: 1}}
      - {kind: corrected, teachers: [en-ja-v2], trains: {pointer: 1, rules: 1}}
    repeat: 4
  turkish:
    corpus:
      source: runs/links/tr/mixed.en
      align: runs/links/tr/mixed.align
    signals: *aligned
  urdu-news:
    corpus:
      source: runs/links/ur/news.en
      align: runs/links/ur/news.align
      dev: {source: runs/links/ur/news-dev.en, align: runs/links/ur/news-dev.align}
    signals: *aligned
    repeat: 2
  urdu:
    corpus:
      source: runs/links/ur/mixed.en
      align: runs/links/ur/mixed.align
    signals: *aligned
  korean-news:
    corpus:
      source: runs/links/ko/news.en
      align: runs/links/ko/news.align
      dev: {source: runs/links/ko/news-dev.en, align: runs/links/ko/news-dev.align}
    signals: *aligned
    repeat: 2
  korean:
    corpus:
      source: runs/links/ko/mixed.en
      align: runs/links/ko/mixed.align
      limit: 8000
    signals: *aligned
  hindi-news:
    corpus:
      source: runs/links/hi/news.en
      align: runs/links/hi/news.align
      dev: {source: runs/links/hi/news-dev.en, align: runs/links/hi/news-dev.align}
    signals: *aligned
    repeat: 2
  hindi:
    corpus:
      source: runs/links/hi/mixed.en
      align: runs/links/hi/mixed.align
      limit: 8000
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
  steps: 700
  learning_rate: 0.001
  validate_every: 700
