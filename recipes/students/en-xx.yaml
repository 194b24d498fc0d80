# The bundled en-xx: its first stage goes on, with more questions, idioms, commands and joined clauses.
extends: en-xx-first.yaml
output: runs/en-xx
init: runs/en-xx-first:ja  # with the same targets, it goes on with them all
more_layers: 0
data:
  wikisplit: {corpus: {limit: 12000}, repeat: 3}
  everyday: {corpus: {limit: 8000}, repeat: 2}
  manuals: {corpus: {limit: 3000}}
  kyoto: {repeat: 0.8}
  hard:
    corpus: &hard {source: runs/english/hard.en}
    signals: &teacher
      - {kind: teacher, teachers: ["runs/teachers/many:{target}"], trains: {pointer: 1, rules: 1, links: 1}}
    repeat: 3
  hard-japanese: {target: jpn, corpus: *hard, signals: *teacher, repeat: 1.5}
  hard-korean: {target: kor, corpus: *hard, signals: *teacher}
  hard-hindi: {target: hin, corpus: *hard, signals: *teacher}
training: {steps: 3500, learning_rate: 0.0007}
