# Our own rules for Japanese and Korean, in the format that docs/teachers/precedence.md describes.
# Unlike Xu et al.'s: subordinators such as "because" follow their clause, and proper nouns count as nouns.
# Participles and infinitives precede the noun that they modify. An adverbial clause after the verb moves only if it
# gives a cause, time, condition or purpose. Commas stop no movement. Titles follow names, years precede dates, and a
# family name in capitals comes first.
# Weights were chosen on automatic alignments of Kyoto training sentences, so the rules on names lean to Japanese.
# The first rule whose head matches applies, and in it the first entry that matches.
format_version: 1
teacher: precedence
barriers:
  - cc
  - conj
  - parataxis
  - {label: punct, words: [".", "?", "!", ";", ":", "-", "--", "—", "–", "..."]}
rules:
  - name: verb
    head: {tags: ["VB*", MD]}
    entries:
      # Causes, conditions and purposes move before the verb; clauses that tell what follows stay after it.
      - {label: advcl, side: right, has_word: [because, if, when, since, after, before, unless, until, once, as], weight: -0.1}
      - {label: advcl, side: right, has_word: [to], weight: -1.1}
      - {label: advcl, side: right, weight: -5}
      - {label: dep, side: right, weight: -5}
      - {label: npadvmod, side: right, weight: -0.1}
      - {label: prep, side: right, words: [after, before, during, due, until, since, because], weight: 0}
      - {label: prep, side: right, words: [as, into], weight: -1.2}
      - {label: prep, side: right, words: [to], weight: -0.4}
      - {label: prep, side: right, weight: -0.3, order: REVERSE}
      - {label: dobj, side: right, weight: -1}
      - {label: advmod, side: right, weight: -1.1}
      - [xcomp, -1.1]
      - [oprd, -1.1]
      - {label: ccomp, side: right, weight: -1.5}
      - {label: attr, side: right, weight: -1.5}
      - [acomp, -1.5]
      - {label: advmod, side: left, words: [also], weight: -1.6}
      - [expl, -1.8]
      - [prt, -2, REVERSE]
      - [aux, -2, REVERSE]
      - [auxpass, -2, REVERSE]
      - [neg, -2, REVERSE]
      - [self, -2, REVERSE]
      - {label: advmod, side: left, words: [often, sometimes], weight: -2.5}
      - {label: advmod, side: left, words: [when, while], weight: -3}
      - [mark, -3, REVERSE]
      - {label: punct, side: right, words: [",", "(", ")", '"', "'"], moves_with: next}
  - name: adjective
    head: {tags: ["JJ*"]}
    entries:
      - {label: advmod, side: left, words: [also], weight: -0.5}
      - [self, -1]
      - [aux, -2, REVERSE]
      - [auxpass, -2, REVERSE]
      - [neg, -2, REVERSE]
      - [cop, -2, REVERSE]
      - {label: advmod, side: left, words: [when, while], weight: -3}
      - [mark, -3, REVERSE]
      - {label: punct, side: right, words: [",", "(", ")", '"', "'"], moves_with: next}
  - name: preposition
    head: {tags: [IN, TO]}
    entries:
      - [self, -1, REVERSE]
      - [mwe, -1, REVERSE]
      - [amod, -1, REVERSE]
      - {label: pcomp, words: [of, to], weight: -1, order: REVERSE}
      - {label: punct, side: right, words: [",", "(", ")", '"', "'"], moves_with: next}
  - name: family name in capitals
    head: {tags: [NNP], pattern: "[A-Z]{3,}"}
    entries:
      - {label: nn, tags: [NNP], weight: -0.5}
      - [self, -0.2]
      - &relative [rcmod, 2.2]
      - &participle {label: partmod, side: right, weight: 2.2}
      - &of {label: prep, side: right, words: [of], weight: 2}
      - &phrase {label: prep, side: right, weight: 2.5, order: REVERSE}
      - [appos, -1]
      - [cc, -1]
      - [conj, -1]
      - [possessive, -1]
      - {label: punct, side: right, words: [",", "(", ")", '"', "'"], weight: -1}
  - name: noun
    head: {tags: ["NN*", CD, DT, PRP, FW]}
    entries:
      - {label: det, words: [this, that, these, those], weight: 4}
      # Addresses and dates run from the large to the small.
      - {side: right, words: [prefecture, province, county], label: conj, weight: 3, order: REVERSE}
      - {label: num, side: right, pattern: "[12][0-9]{3}", weight: 1}
      - *relative
      - *participle
      - [infmod, 2.2]
      - *of
      - *phrase
      # A title follows the name.
      - label: nn
        words: [emperor, empress, prince, princess, king, queen, lord, president, professor, mr., mrs., ms., dr., mt., mount, lake]
        weight: -0.5
      - [self, 0]
      # A modifier after a coordination moves before all of it.
      - [cc, -1]
      - [conj, -1]
      - {label: punct, side: right, words: [",", "(", ")", '"', "'"], weight: -1}
      - {label: appos, weight: -1}
      - {label: possessive, weight: -1}
  - name: adverb
    head: {tags: ["RB*"]}
    entries:
      - [prep, 1]
      - [advcl, 1]
      - [self, 0]
