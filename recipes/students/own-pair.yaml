# A student for any language pair from two raw text files, with no parser. Edit the paths and the language.
# For a source other than English, tokenise it yourself and add `pretokenized: true` to the corpus.
format_version: 1
output: runs/my-student
data:
  mine:
    corpus:
      source: train.source
      target: train.target
      target_language: generic
      dev: {source: dev.source, target: dev.target}
    signals:
      - {kind: links, trains: {order: 1}}
      # The links' order, with unaligned words staying beside their source neighbours.
      - {kind: corrected, teachers: [identity], trains: {pointer: 1}}
training:
  steps: 3000
