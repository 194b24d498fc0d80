# A student for any language pair from two raw text files, with no parser: ja-en.yaml in small.
# Edit the paths and the languages.
format_version: 1
output: runs/my-student
decoding: {cohesion: 0.02}  # links alone say little about which words are neighbours
data:
  mine:
    corpus:
      source: train.source
      target: train.target
      # ja for Japanese. en serves any language with spaces; tokenise others, and add `pretokenized: true`.
      source_language: en
      target_language: generic
      dev: {source: dev.source, target: dev.target}
    signals:
      - {kind: links, trains: {order: 1}}
      # The links' order, with unaligned words staying beside their source neighbours.
      - {kind: corrected, teachers: [identity], trains: {pointer: 1}}
training:
  steps: 3000
