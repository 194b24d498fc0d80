# The first stage of en-xx: en-ja-v2 gets a fourth layer, and goes on with many targets.
# The model card lists the commands that come first.
format_version: 1
output: runs/en-xx-first
init: en-ja-v2
more_layers: 1
# A target's share of the English text grows with how much it reorders, and with how widely it is used.
targets: {
  afr: 1, amh: 1, arb: 6, aze: 1, bak: 1, bel: 0.5, ben: 1, bod: 1, bos: 0.5, bul: 0.5, cat: 0.5, ces: 0.5,
  ckb: 1, cym: 1, dan: 0.5, deu: 2, dzo: 1, ell: 0.5, est: 0.5, eus: 1, fao: 0.5, fas: 2, fin: 0.5,
  fra: 4, gle: 1, glg: 0.5, guj: 1, hau: 0.5, heb: 0.5, hin: 4, hmn: 0.5, hrv: 0.5, hun: 1, hye: 1, ibo: 0.5,
  ind: 2, isl: 0.5, ita: 0.5, jpn: 8, kan: 1, kat: 1, kaz: 1, khm: 0.5, kin: 0.5, kir: 1, kmr: 1, kor: 8,
  lao: 0.5, lav: 0.5, lit: 0.5, ltz: 1, mal: 1, mar: 1, mey: 1, mkd: 0.5, mlg: 1, mlt: 0.5, mon: 1, mri: 1,
  msa: 0.5, mya: 1, nde: 0.5, nep: 1, nld: 1, nno: 0.5, nob: 0.5, nso: 0.5, nya: 0.5, pan: 1, pol: 0.5,
  por: 0.5, pus: 1, ron: 0.5, rus: 2, sin: 1, slk: 0.5, slv: 0.5, smo: 1, sna: 0.5, snd: 1, som: 1, spa: 2,
  sqi: 0.5, srp: 0.5, ssw: 0.5, swa: 0.5, swe: 0.5, tah: 1, tam: 1, tat: 1, tel: 1, tgk: 1, tha: 2, tir: 1,
  tsn: 0.5, tuk: 1, tur: 3, uig: 1, ukr: 0.5, urd: 1, uzb: 1, ven: 0.5, vie: 2, xho: 0.5, yor: 0.5, yue: 1,
  zho: 8, zul: 0.5,
}
decoding:
  precedence_heads: {links: 0.5, rules: 0.5}
  cohesion: 0.1
  decoder: free
data:
  news:
    corpus:
      source: ${PREORDER_DATA}/many/train.eng.gz
      align: runs/links/many/train.{target}.align
      limit: 1800
    signals:
      - {kind: links, trains: {links: 1}}
      - {kind: corrected, teachers: ["runs/teachers/many:{target}"], trains: {pointer: 0.7, rules: 0.5}}
    repeat: 0.2

  # English alone, which the teacher orders for every target.
  wikisplit:
    corpus: {source: "${PREORDER_DATA}/english/wikisplit.tok.en.gz", pretokenized: true, limit: 30000}
    signals: &teacher
      - {kind: teacher, teachers: ["runs/teachers/many:{target}"], trains: {pointer: 1, rules: 1, links: 0.3}}
    repeat: 1.5
  onestop:
    corpus: {source: "${PREORDER_DATA}/english/onestop.en.gz"}
    signals: *teacher
    repeat: 2
  xquad:
    corpus: {source: "${PREORDER_DATA}/english/xquad.en.gz"}
    signals: *teacher
    repeat: 2
  questions:
    corpus: {source: "${PREORDER_DATA}/english/questions.tok.en.gz", pretokenized: true}
    signals: *teacher
    repeat: 1.5
  manuals:
    corpus: {source: "${PREORDER_DATA}/mixed-ko/train.en.gz", limit: 7000}
    signals: *teacher
  everyday:
    corpus: {source: "${PREORDER_DATA}/everyday-ja/train.en.gz", limit: 25000}
    signals: *teacher
    repeat: 1.5
  web-trees:
    corpus: {source: "${PREORDER_DATA}/trees/ewt.conllu.gz"}
    trees: conllu
    signals: *teacher
    repeat: 2
  gum-trees:
    corpus: {source: "${PREORDER_DATA}/trees/gum.conllu.gz"}
    trees: conllu
    signals: *teacher
    repeat: 2

  # Japanese, Korean and Hindi keep their large corpora, and what their own students learned.
  kyoto:
    target: jpn
    corpus:
      source: ${PREORDER_DATA}/kyoto-aligned-ja/train.en.gz
      align: ${PREORDER_DATA}/kyoto-aligned-ja/train.align.gz
      pretokenized: true
    signals:
      - {kind: links, trains: {links: 1}}
      - {kind: corrected, teachers: [en-ja-v2], trains: {pointer: 1, rules: 0.7}}
    repeat: 0.5
  kyoto-unlinked:
    target: jpn
    corpus:
      source: ${PREORDER_DATA}/kyoto-ja/train.en.gz
      dev: {source: "${PREORDER_DATA}/kyoto-ja/dev.en"}
    signals: [{kind: teacher, teachers: [en-ja-v2], trains: {pointer: 1, rules: 0.7, links: 0.7}}]
    repeat: 0.12
  korean:
    target: kor
    corpus:
      source: runs/links/ko/mixed.en
      align: runs/links/ko/mixed.align
    signals: &links [{kind: links, trains: {links: 1}}]
    repeat: 0.3
  hindi:
    target: hin
    corpus:
      source: runs/links/hi/mixed.en
      align: runs/links/hi/mixed.align
    signals: *links
    repeat: 0.25
  japanese-wikisplit:
    target: jpn
    corpus: &wikisplit {source: "${PREORDER_DATA}/english/wikisplit.tok.en.gz", pretokenized: true}
    signals: [{kind: teacher, teachers: [en-ja-v2], trains: {links: 1, pointer: 0.5}}]
    repeat: 0.1
  korean-wikisplit:
    target: kor
    corpus: *wikisplit
    signals: [{kind: teacher, teachers: [en-ko-v2], trains: {links: 1, pointer: 0.5}}]
    repeat: 0.1
links:
  # An aligner mostly ties these to particles that stand elsewhere.
  ignore_words: [the, a, an, is, was, are, were, be, been, has, have, had, do, does, did]
exclude:
  - ${PREORDER_DATA}/kftt-gold-ja/dev.en
  - ${PREORDER_DATA}/alibi-gold-fr/dev.en
  - ${PREORDER_DATA}/flores/dev.en
  - ${PREORDER_DATA}/kyoto-ja/test.en
  - ${PREORDER_DATA}/tanaka-ja/dev.en
  - ${PREORDER_DATA}/tanaka-ja/test.en
  - ${PREORDER_DATA}/mixed-ko/dev.en
  - ${PREORDER_DATA}/mixed-ko/test.en
  - ${PREORDER_DATA}/mixed-hi/dev.en
  - ${PREORDER_DATA}/mixed-hi/test.en
  - ${PREORDER_DATA}/mixed-tr/dev.en
  - ${PREORDER_DATA}/mixed-tr/test.en
  - ${PREORDER_DATA}/mixed-ur/dev.en
  - ${PREORDER_DATA}/mixed-ur/test.en
training:
  steps: 20000
  learning_rate: 0.002
  validate_every: 20000  # only the last step is kept, since one target cannot choose for all
  precision: bf16  # on a CPU without such instructions, set fp32
