# The bundled ja-en, from links alone. own-pair.yaml is the same in small, and makes its own links.
# First run link_corpora.py ja, and then split_endings.py, both from this folder.
format_version: 1
output: runs/ja-en
network: {pieces: 20000}
decoding: {cohesion: 0.02}
data:
  kyoto:
    corpus:
      <<: &japanese {source_language: ja, pretokenized: true, swapped: true}
      source: runs/links/ja/kyoto.words
      align: runs/links/ja/kyoto.align
      dev: {source: runs/links/ja/kyoto-dev.words, align: runs/links/ja/kyoto-dev.align}
    signals: &links
      - {kind: links, trains: {order: 1}}
      - {kind: corrected, teachers: [identity], trains: {pointer: 1}}
    repeat: 0.75
  kyoto-endings:
    corpus:
      <<: *japanese
      source: runs/links/ja/kyoto-endings.words
      align: runs/links/ja/kyoto-endings.align
    signals: *links
  everyday:
    corpus:
      <<: *japanese
      source: runs/links/ja/everyday.words
      align: runs/links/ja/everyday.align
    signals: *links
  tanaka:
    corpus:
      <<: *japanese
      source: runs/links/ja/tanaka.words
      align: runs/links/ja/tanaka.align
    signals: *links
    repeat: 2
  news:
    corpus:
      <<: *japanese
      source: runs/links/ja/news.words
      align: runs/links/ja/news.align
      dev: {source: runs/links/ja/news-dev.words, align: runs/links/ja/news-dev.align}
    signals: *links
    repeat: 2
links:
  # English has no word for these, and the aligner ties them to articles and auxiliaries.
  ignore_words: [は, が, を]
exclude:
  - ${PREORDER_DATA}/kftt-gold-ja/dev.ja
  - ${PREORDER_DATA}/flores/dev.ja
  - ${PREORDER_DATA}/kyoto-ja/test.ja
  - ${PREORDER_DATA}/tanaka-ja/dev.ja
  - ${PREORDER_DATA}/tanaka-ja/test.ja
training:
  steps: 5000
  unknown_words: 0
  precision: bf16
