format_version: 1
teacher: child-order
corpus: {source: corpus.en, align: corpus.align, pretokenized: true}
options: {count_threshold: 1}
output: child-order
