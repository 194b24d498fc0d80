# Lee, Zhao and Luo (2010), RO1: Tables 1 to 3. Copy this file, edit it and pass it to -m.
# A stage is one pass over the tree, in the order of section 4.6. At each phrase its first matching rule applies.
format_version: 1
teacher: constituent
classes:
  VBX: [VB, VBZ, VBP, VBD, VBN, VBG]
  IN: [TO]
  RP: [PRT]
stages:
  - name: adverbial clauses (Table 3)
    rules:
      - name: context 1
        before: (S XP1+ (VP XP2+ SBAR-ADV))
        after: (S SBAR-ADV XP1+ (VP XP2+))
        under_auxiliaries: true
      - name: context 2
        before: (S XP1+ (VP XP3* (XP XP2+ SBAR-ADV)))
        after: (S XP1+ SBAR-ADV (VP XP3* (XP XP2+)))
        under_auxiliaries: true
  - name: modifiers (Table 2)
    rules:
      - {name: modifier 1, before: (NP NP SBAR), after: (NP SBAR NP)}
      - {name: modifier 2, before: (NP NP PP), after: (NP PP NP)}
      - {name: modifier 3, before: (NP NP PP1 PP2), after: (NP PP1 PP2 NP)}
      - {name: modifier 4, before: (VP VBX NP PP), after: (VP PP NP VBX)}
      - {name: modifier 5, before: (VP VBX NP ADVP-TMP PP), after: (VP PP NP ADVP-TMP VBX)}
  - name: heads (Table 1)
    rules:
      - {name: head 1, before: (VP MD VP), after: (VP VP MD)}
      - {name: head 2, before: (VP MD RB VP), after: (VP VP MD RB)}
      # Before rule 3, which matches all that they do.
      - {name: head 4, before: (VP VBX RB XP+), after: (VP XP+ VBX RB)}
      - {name: head 5, before: (VP VBX RP XP+), after: (VP XP+ VBX RP)}
      - {name: head 3, before: (VP VBX XP+), after: (VP XP+ VBX)}
      - {name: head 6, before: (ADJP-PRD JJ XP+), after: (ADJP-PRD XP+ JJ)}
      - {name: head 7, before: (PP IN NP), after: (PP NP IN)}
      - {name: head 8, before: (PP IN S), after: (PP S IN)}
      - {name: head 9, before: (SBAR-TMP IN S), after: (SBAR-TMP S IN)}
      - {name: head 10, before: (SBAR-ADV IN S), after: (SBAR-ADV S IN)}
      - {name: head 11, before: (SBAR-PRP IN S), after: (SBAR-PRP S IN)}
      - {name: head 12, before: (SBAR-TMP WHADVP S), after: (SBAR-TMP S WHADVP)}
      - {name: head 13, before: (SBAR-ADV WHADVP S), after: (SBAR-ADV S WHADVP)}
      - {name: head 14, before: (SBAR-PRP WHADVP S), after: (SBAR-PRP S WHADVP)}
  - name: manner adverbs (Table 3)
    rules:
      - name: context 3
        before: (VP1 ADVP-MNR (VP2 XP+ VBX2) VBX1)
        after: (VP1 (VP2 XP+ ADVP-MNR VBX2) VBX1)
markers:
  NP-SBJ: sbj
