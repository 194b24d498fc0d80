# The bundled sov-en: ja-en, distilled onto a multilingual encoder. First run label_japanese.py from this folder.
format_version: 1
output: runs/sov-en
network: {frozen_encoder: google-bert/bert-base-multilingual-cased, width: 96, layers: 2, feed_forward: 192}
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
training: {steps: 400, batch_words: 400, accumulation: 4, dropout: 0.2, max_words: 100}
