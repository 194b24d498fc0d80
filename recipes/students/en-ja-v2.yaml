# The bundled en-ja-v2. First run: python recipes/students/link_corpora.py ja
# The rules do not train the head `links`, which would otherwise only repeat them on most text.
format_version: 1
output: runs/en-ja-v2
embeddings: google-bert/bert-base-uncased
network: {pieces: 22000, layers: 3}
decoding:
  precedence_heads: {links: 0.5, rules: 0.5}
  cohesion: 0.1
data:
  news:
    corpus:
      source: runs/links/ja/news.en
      align: runs/links/ja/news.align
      dev: {source: runs/links/ja/news-dev.en, align: runs/links/ja/news-dev.align}
    signals: &aligned
      - {kind: links, trains: {links: 1}}
      - {kind: corrected, teachers: [precedence-tuned-v2], trains: {pointer: 1, rules: 1}}
    repeat: 3
  kyoto:
    corpus:
      source: runs/links/ja/kyoto.en
      align: runs/links/ja/kyoto.align
      limit: 50000
      dev: {source: runs/links/ja/kyoto-dev.en, align: runs/links/ja/kyoto-dev.align}
    signals: *aligned
  kyoto-unparsed:  # the first student stands in for the rules, since it needs no parses
    corpus: {source: runs/links/ja/kyoto.en, align: runs/links/ja/kyoto.align}
    signals:
      - {kind: links, trains: {links: 1}}
      - {kind: corrected, teachers: [en-ja], trains: {pointer: 0.5, rules: 0.3}}
    repeat: 0.5
  everyday:
    corpus: {source: runs/links/ja/everyday.en, align: runs/links/ja/everyday.align}
    signals: *aligned
  tanaka:
    corpus: {source: runs/links/ja/tanaka.en, align: runs/links/ja/tanaka.align}
    signals: *aligned
  wikisplit:
    corpus: {source: "${PREORDER_DATA}/english/wikisplit.tok.en.gz", pretokenized: true}
    signals: &teacher
      - {kind: teacher, teachers: [precedence-tuned-v2], trains: {pointer: 1, rules: 1}}
  onestop:
    corpus: {source: "${PREORDER_DATA}/english/onestop.en.gz"}
    signals: *teacher
    repeat: 1.5
  xquad:
    corpus: {source: "${PREORDER_DATA}/english/xquad.en.gz"}
    signals: *teacher
  questions:
    corpus: {source: "${PREORDER_DATA}/english/questions.tok.en.gz", pretokenized: true}
    signals: *teacher
  manuals:
    corpus: {source: "${PREORDER_DATA}/mixed-ko/train.en.gz", limit: 12000}
    signals: *teacher
  health-and-wikipedia:
    corpus: {source: "${PREORDER_DATA}/mixed-ur/train.en.gz"}
    signals: *teacher
  web-trees:
    corpus: {source: "${PREORDER_DATA}/trees/ewt.conllu.gz"}
    trees: conllu
    signals: *teacher
    repeat: 1.5
  gum-trees:
    corpus: {source: "${PREORDER_DATA}/trees/gum.conllu.gz"}
    trees: conllu
    signals: *teacher
    repeat: 1.5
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
