# The bundled en-xx: en-ja-v2 gets a fourth layer, and goes on with many targets.
# Its model card lists the commands that come first.
format_version: 1
output: runs/en-xx
init: en-ja-v2
more_layers: 1
# A target's share of the English text grows with how much it reorders, and with how widely it is used.
targets: {
TARGETS
}
decoding:
  precedence_heads: {links: 0.5, rules: 0.5}
  cohesion: 0.1
data:
  news:
    corpus:
      source: ${PREORDER_DATA}/many/train.eng.gz
      align: runs/links/many/train.{target}.align
      limit: 1800
    signals:
      - {kind: links, trains: {links: 1}}
      - {kind: corrected, teachers: ["runs/teachers/many:{target}"], trains: {pointer: 0.7, rules: 0.5}}
    repeat: 0.2

  # English alone, which the teacher orders for every target.
  wikisplit:
    corpus: {source: "${PREORDER_DATA}/english/wikisplit.tok.en.gz", pretokenized: true, limit: 30000}
    signals: &teacher
      - {kind: teacher, teachers: ["runs/teachers/many:{target}"], trains: {pointer: 1, rules: 1, links: 0.3}}
    repeat: 1.5
  onestop:
    corpus: {source: "${PREORDER_DATA}/english/onestop.en.gz"}
    signals: *teacher
    repeat: 2
  xquad:
    corpus: {source: "${PREORDER_DATA}/english/xquad.en.gz"}
    signals: *teacher
    repeat: 2
  questions:
    corpus: {source: "${PREORDER_DATA}/english/questions.tok.en.gz", pretokenized: true}
    signals: *teacher
    repeat: 1.5
  manuals:
    corpus: {source: "${PREORDER_DATA}/mixed-ko/train.en.gz", limit: 7000}
    signals: *teacher
  everyday:
    corpus: {source: "${PREORDER_DATA}/everyday-ja/train.en.gz", limit: 25000}
    signals: *teacher
    repeat: 1.5
  web-trees:
    corpus: {source: "${PREORDER_DATA}/trees/ewt.conllu.gz"}
    trees: conllu
    signals: *teacher
    repeat: 2
  gum-trees:
    corpus: {source: "${PREORDER_DATA}/trees/gum.conllu.gz"}
    trees: conllu
    signals: *teacher
    repeat: 2

  # Japanese, Korean and Hindi keep their large corpora, and what their own students learned.
  kyoto:
    target: jpn
    corpus:
      source: ${PREORDER_DATA}/kyoto-aligned-ja/train.en.gz
      align: ${PREORDER_DATA}/kyoto-aligned-ja/train.align.gz
      pretokenized: true
    signals:
      - {kind: links, trains: {links: 1}}
      - {kind: corrected, teachers: [en-ja-v2], trains: {pointer: 1, rules: 0.7}}
    repeat: 0.5
  kyoto-unlinked:
    target: jpn
    corpus:
      source: ${PREORDER_DATA}/kyoto-ja/train.en.gz
      dev: {source: "${PREORDER_DATA}/kyoto-ja/dev.en"}
    signals: [{kind: teacher, teachers: [en-ja-v2], trains: {pointer: 1, rules: 0.7, links: 0.7}}]
    repeat: 0.12
  korean:
    target: kor
    corpus:
      source: runs/links/ko/mixed.en
      align: runs/links/ko/mixed.align
    signals: &links [{kind: links, trains: {links: 1}}]
    repeat: 0.3
  hindi:
    target: hin
    corpus:
      source: runs/links/hi/mixed.en
      align: runs/links/hi/mixed.align
    signals: *links
    repeat: 0.25
  japanese-wikisplit:
    target: jpn
    corpus: &wikisplit {source: "${PREORDER_DATA}/english/wikisplit.tok.en.gz", pretokenized: true}
    signals: [{kind: teacher, teachers: [en-ja-v2], trains: {links: 1, pointer: 0.5}}]
    repeat: 0.1
  korean-wikisplit:
    target: kor
    corpus: *wikisplit
    signals: [{kind: teacher, teachers: [en-ko-v2], trains: {links: 1, pointer: 0.5}}]
    repeat: 0.1
links:
  # An aligner mostly ties these to particles that stand elsewhere.
  ignore_words: [the, a, an, is, was, are, were, be, been, has, have, had, do, does, did]
exclude:
  - ${PREORDER_DATA}/kftt-gold-ja/dev.en
  - ${PREORDER_DATA}/alibi-gold-fr/dev.en
  - ${PREORDER_DATA}/flores/dev.en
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
  steps: 20000
  learning_rate: 0.002
  validate_every: 2500
