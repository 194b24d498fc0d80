# Our second rules for Japanese and Korean. docs/teachers/precedence.md explains the format.
# The weights were chosen on automatic links of news, everyday and Kyoto training sentences.
# Higher weights go first. The first rule whose head matches applies, and in it the first entry that matches.
#
# A file with `teacher: precedence-tuned-v2` can use these labels beside Stanford's:
#   wh, degree, tag               a fronted wh-phrase that is no subject or object; the "how" of "how old"; a tag question
#   polite, hortative             "please"; "let's"
#   relative                      a relative pronoun, with its preposition
#   speech, announced             a reported quotation; one after a colon
#   condition, item               a "comprising" or "wherein" clause; each part after its colon
#   opening, afterthought         a phrase before the subject; a clause after the verb and a comma
#   result                        the clause after "so tired"
#   shared                        an auxiliary, negation or subordinator that holds for all conjuncts
#   aside, paired, etc            what is in brackets or between dashes; those dashes; "etc." or "and so on"
#   time, year, day               a phrase that says when; the parts of a date
#   region, given, description    "Texas" in "Austin, Texas"; "Taro" in "Taro YAMADA"; "teacher" in "Lee, a teacher"
#   unit, limit, measured         a currency sign; "more than"; the noun after "a lot of"
#   bound                         the rest of a fixed expression, such as the "'s" of "let's"
format_version: 1
teacher: precedence-tuned-v2
extra_labels: [
  afterthought, announced, aside, bound, condition, day, degree, description, etc, given, hortative, item, limit,
  measured, opening, paired, polite, region, relative, result, shared, speech, tag, time, unit, wh, year,
]
barriers:
  - {label: punct, words: [".", "?", "!", "-", "--", "—", "–", "..."]}
rules:
  - name: verb
    head: {tags: ["VB*", MD]}
    entries:
      - &and-first {label: cc, side: left, weight: 9}
      - &source {side: right, words: [according], weight: 1}
      - &why {label: wh, words: [why], weight: 0}
      # The subject has the weight 0, and so has all else on the left that is not listed.
      - {label: prep, side: right, words: [after, before, during, due, until, since, because], weight: 0}
      - &time [time, -0.05, REVERSE]
      - &cause
        label: advcl
        side: right
        has_word: [because, if, when, while, since, after, before, unless, until, once, as]
        weight: -0.1
      - &late-cause {label: afterthought, has_word: [because, if, since, after, unless, as], weight: -0.1}
      - {label: npadvmod, side: right, weight: -0.1}
      - {label: wh, words: [how], weight: -1.05}
      - &wh [wh, -0.2]
      - {label: advcl, side: right, has_word: [to], weight: -0.35}
      - {label: advcl, side: right, weight: -0.25}
      - {label: advmod, side: left, words: [also], weight: -0.28}
      - {label: prep, side: right, words: [with], weight: -0.33}
      - {label: prep, side: right, words: [to], weight: -0.4}
      - {label: prep, side: right, words: [as], weight: -0.95}
      - {label: prep, side: right, words: [into], weight: -1.2}
      - {label: prep, side: right, weight: -0.3, order: REVERSE}
      - {label: dobj, side: left, weight: -1.4}
      - [dobj, -1]
      - [pobj, -1]
      - [item, -1]
      - {label: advmod, side: right, words: [home], weight: -1.7}
      - {label: advmod, side: right, weight: -1.1}
      - [xcomp, -1.1]
      - [oprd, -1.1]
      - {label: speech, side: right, weight: -1.5}
      - {label: ccomp, side: right, weight: -1.5}
      - [attr, -1.5]
      - [acomp, -1.5]
      - [expl, -1.8]
      # The verb and its endings. Tense and guess follow a negation; ability, duty and aspect precede it.
      - &tense {label: aux, words: [do, does, did, will, wo, "'ll", would, may, might], weight: -2.3, order: REVERSE}
      - [prt, -2, REVERSE]
      - [self, -2, REVERSE]
      - &aux [aux, -2, REVERSE]
      - &passive [auxpass, -2, REVERSE]
      - &copula [cop, -2, REVERSE]
      - [bound, -2.1]
      - &not [neg, -2.2]
      - [aside, -2.35]
      - &lets [hortative, -2.4]
      - &please [polite, -2.5]
      - {label: advmod, side: left, words: [often, sometimes, ever, better], weight: -2.6}
      # What tells of the outcome stays after the verb.
      - &afterthought [afterthought, -2.9]
      - &result [result, -2.9]
      - &unknown {label: dep, side: right, weight: -2.9}
      - &subordinator [mark, -3, REVERSE]
      - &relative [relative, -3, REVERSE]
      - &and [cc, -4]
      - &conjunct {label: conj, side: right, weight: -4}
      - &etc [etc, -4.2]
      - &shared [shared, -4.5, REVERSE]
      - [announced, -5.5]
      - &wherein [condition, -6]
      - &tag [tag, -6]
      - &next-clause {label: parataxis, side: right, weight: -7}
  - name: adjective
    head: {tags: ["JJ*"]}
    entries:
      - *and-first
      - *source
      - *why
      - *time
      - *cause
      - *late-cause
      - *wh
      - {label: advcl, side: right, weight: -0.35}
      - {label: xcomp, side: right, weight: -0.4}
      - {label: ccomp, side: right, weight: -0.4}
      - {label: prep, side: right, weight: -0.45, order: REVERSE}
      - [item, -0.45]
      - {label: advmod, side: left, words: [also], weight: -0.5}
      - {label: advmod, side: left, words: [very, so, too, more, most, less, least, as, quite, extremely, much], weight: -0.9}
      - [degree, -0.9]
      - [self, -1]
      - [aside, -1.1]
      - *tense
      - *aux
      - *passive
      - *copula
      - *not
      - *lets
      - *please
      - *afterthought
      - *result
      - *unknown
      - *subordinator
      - *relative
      - *and
      - *conjunct
      - *etc
      - *shared
      - [appos, -5]
      - *wherein
      - *tag
      - *next-clause
  - name: preposition
    head: {tags: [IN, TO]}
    entries:
      - *and-first
      - {label: advmod, side: left, words: [only, even], weight: -1.05}
      - {label: advmod, side: left, weight: -0.5}
      - {label: npadvmod, side: left, weight: -0.5}
      - [self, -1, REVERSE]
      - [mwe, -1, REVERSE]
      - [amod, -1, REVERSE]
      - [bound, -1, REVERSE]
      - {label: pcomp, words: [of, to], weight: -1, order: REVERSE}
      - [aside, -1.1]
      - *please
      - *and
      - *conjunct
      - *etc
      - *tag
      - *next-clause
  - name: noun
    head: {tags: ["NN*", CD, DT, PRP, FW, WP, "$", SYM]}
    entries:
      - *and-first
      - [opening, 6]
      - [condition, 5]
      - {label: det, words: [this, that, these, those, what, which], weight: 4}
      # Addresses and dates run from the large to the small.
      - [region, 3, REVERSE]
      - [year, 1]
      - {label: num, side: right, pattern: "[12][0-9]{3}", weight: 1}
      - {label: time, tags: ["NN*", RB], weight: 2.6}
      - {label: advmod, side: right, words: [here, there, ahead, above, below, abroad], weight: 2.6}
      - {label: prep, side: right, words: [of], weight: 2}
      - {label: prep, side: right, weight: 2.5, order: REVERSE}
      - [rcmod, 2.2]
      - {label: partmod, side: right, weight: 2.2}
      - [infmod, 2.2]
      - [item, 2.2]
      - [description, 2.1]
      # A title follows the name.
      - label: nn
        words: [
          emperor, empress, prince, princess, king, queen, lord, pope, president, minister, secretary, senator,
          sen., governor, gov., mayor, judge, chairman, captain, professor, prof., mr., mrs., ms., dr., mr, mrs, ms,
          dr, miss, mt., mount, lake,
        ]
        weight: -0.5
      - [self, 0]
      - [given, -0.1]
      - [day, -0.1]
      - [unit, -0.1]
      - [limit, -0.2]
      - [bound, -0.3]
      - [measured, -0.3]
      - [aside, -0.6]
      - [possessive, -1]
      - [aux, -1]
      - [cc, -1]
      - [conj, -1]
      - [appos, -1]
      - *please
      - *etc
      - *tag
      - *next-clause
  - name: adverb
    head: {tags: ["RB*"]}
    entries:
      - *and-first
      - [prep, 1]
      - [advcl, 1]
      - [self, 0]
      - *please
      - *next-clause
