# Xu, Kang, Ringgaard and Och (2009), Table 1. Copy this file, edit it and pass it to -m.
# An entry is [label, weight, order]. Higher weights go first; an unlisted label has [0, NORMAL].
format_version: 1
teacher: precedence
barriers: [punct, cc]
rules:
  - name: verb
    head: {tags: ["VB*"]}
    entries:
      - [advcl, 1, NORMAL]
      - [nsubj, 0, NORMAL]
      - [prep, 0, NORMAL]
      - [dobj, -1, NORMAL]
      - [prt, -2, REVERSE]
      - [aux, -2, REVERSE]
      - [auxpass, -2, REVERSE]
      - [neg, -2, REVERSE]
      - [self, -2, REVERSE]
  - name: adjective
    head: {tags: [JJ, JJS, JJR]}
    entries:
      - [advcl, 1, NORMAL]
      - [self, -1, NORMAL]
      - [aux, -2, REVERSE]
      - [auxpass, -2, REVERSE]
      - [neg, -2, REVERSE]
      - [cop, -2, REVERSE]
  - name: noun
    head: {tags: [NN, NNS]}
    entries:
      - [prep, 2, NORMAL]
      - [rcmod, 1, NORMAL]
      - [self, 0, NORMAL]
  - name: preposition
    head: {tags: [IN, TO]}
    entries:
      - [pobj, 1, NORMAL]
      - [self, -1, NORMAL]
