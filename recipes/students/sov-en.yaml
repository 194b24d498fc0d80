# The bundled sov-en: ja-en and the links of six languages, on a multilingual encoder. Its card lists the commands.
format_version: 1
output: runs/sov-en
network: {frozen_encoder: sentence-transformers/LaBSE, width: 96, layers: 2, feed_forward: 192}
decoding: {precedence_heads: {rules: 1}, cohesion: 0.05}
data:
  news:
    corpus:
      <<: &words {source_language: generic, pretokenized: true}
      source: runs/links/sov/news.words
      align: runs/links/sov/news.align
      dev: {source: runs/links/sov/news-dev.words, align: runs/links/sov/news-dev.align}
    signals: &links
      - {kind: links, trains: {rules: 1}}
      - {kind: corrected, teachers: [identity], trains: {pointer: 1}}
  news-joined:
    corpus: {<<: *words, source: runs/links/sov/news-joined.words, align: runs/links/sov/news-joined.align}
    signals: *links
    repeat: 2
  everyday:
    corpus: {<<: *words, source: runs/links/sov/everyday.words, align: runs/links/sov/everyday.align}
    signals: *links
  everyday-joined:
    corpus: {<<: *words, source: runs/links/sov/everyday-joined.words, align: runs/links/sov/everyday-joined.align}
    signals: *links
    repeat: 2
  korean:
    corpus: {<<: *words, source: runs/links/sov/kor.words, align: runs/links/sov/kor.align}
    signals: *links
  turkish:
    corpus: {<<: *words, source: runs/links/sov/tur.words, align: runs/links/sov/tur.align}
    signals: *links
  tamil:
    corpus: {<<: *words, source: runs/links/sov/tam.words, align: runs/links/sov/tam.align}
    signals: *links
  kazakh:
    corpus: {<<: *words, source: runs/links/sov/kaz.words, align: runs/links/sov/kaz.align}
    signals: *links
  hindi:
    corpus: {<<: *words, source: runs/links/sov/hin.words, align: runs/links/sov/hin.align}
    signals: *links
  mongolian:
    corpus: {<<: *words, source: runs/links/sov/mon.words, align: runs/links/sov/mon.align}
    signals: *links
training: {steps: 1000, batch_words: 400, accumulation: 4, dropout: 0.2, max_words: 100}
