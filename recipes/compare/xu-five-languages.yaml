# The five languages of Xu et al. 2009 on Moses: source order, their rules, learned rules and the student.
#
# The recipes of en-xx and of the students that taught it exclude every sentence of these test sets. It did
# learn from NTREX, so that is no test text for it. It also learned from the training pairs of Japanese, Korean
# and Hindi, and from English of the other two; the Japanese and Korean dev sets chose checkpoints before it.
format_version: 1
name: From English into five verb-final languages, Moses
targets:
  ko:
  ja:
    corpus:
      train:
        source: ${PREORDER_DATA}/kyoto-ja/train.en.gz
        target: ${PREORDER_DATA}/kyoto-ja/train.ja.gz
        every: 33  # spreads the cut over all articles
      dev:
        source: ${PREORDER_DATA}/kyoto-ja/dev.en
        target: ${PREORDER_DATA}/kyoto-ja/dev.ja
        every: 7
      test:
        source: ${PREORDER_DATA}/kyoto-ja/test.en
        target: ${PREORDER_DATA}/kyoto-ja/test.ja
        every: 2
  hi:
    phrase_based: {tuning: {rounds: 8}}  # after four, most systems still have their first weights
  ur:  # it has fewer than 6,000 pairs
  tr:
corpus:
  train:
    source: ${PREORDER_DATA}/mixed-{target}/train.en.gz
    target: ${PREORDER_DATA}/mixed-{target}/train.{target}.gz
    max_words: 40
    limit: 10000
  dev:
    source: ${PREORDER_DATA}/mixed-{target}/dev.en
    target: ${PREORDER_DATA}/mixed-{target}/dev.{target}
    max_words: 40
    limit: 300
  test:
    source: ${PREORDER_DATA}/mixed-{target}/test.en
    target: ${PREORDER_DATA}/mixed-{target}/test.{target}
  lowercase: true
reorderers:
  - precedence
  - {name: sibling-order, learn: true}
  - en-xx:{target}
aligner: {model: eflomal}
phrase_based:
  engine: moses
  moses: {cube_pruning: true, discount: 0.75, restarts: 0}
  jump_limits: [10]  # as in the paper
  stack_size: 100
  lm_order: 5
  tuning: {rounds: 4, n_best: 50}
output: runs/xu-five-languages
