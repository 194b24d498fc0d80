format_version: 1
output: student
network: {pieces: 40, width: 16, layers: 1, attention_width: 16, attention_heads: 2, feed_forward: 16, head_width: 8, reach: 4}
decoding:
  precedence_heads: {links: 0.5, rules: 0.5}
data:
  toy:
    corpus:
      source: corpus.en
      align: corpus.align
      pretokenized: true
      dev: {source: dev.en, align: dev.align}
    repeat: 2
    signals:
      - {kind: links, trains: {links: 1}}
      - {kind: corrected, teachers: [identity], trains: {pointer: 1, rules: 1}}
links: {ignore_words: [an], min_aligned: 0.2}
training: {steps: 150, batch_words: 50, learning_rate: 0.01, validate_every: 150}
