# The least that a student's recipe needs: ja-en.yaml in small. Edit the paths and the languages.
# `preorder-nn train --source FILE --target FILE -o FOLDER` writes a better one for your pairs.
format_version: 1
output: runs/my-student
decoding: {cohesion: 0.02}  # links alone say little about which words are neighbours
data:
  mine:
    corpus:
      source: train.source
      target: train.target
      source_language: en  # any ISO 639 code
      target_language: generic
      dev: {source: dev.source, target: dev.target}
    signals:
      - {kind: links, trains: {order: 1}}
      # The links' order, with unaligned words staying beside their source neighbours.
      - {kind: corrected, teachers: [identity], trains: {pointer: 1}}
training:
  steps: 3000
