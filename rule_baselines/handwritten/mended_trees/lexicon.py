"""The English words that the rules know, in lower case."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


STOPS = _words(". ? ! ?! !? !! ?? ...")
DASHES = _words("- -- --- — –")
QUOTES = _words("\" '")

WH_WORDS = _words("what which who whom whose where when why how")
RELATIVES = _words("who whom which that where when why wherein whereby whereupon")
SUBORDINATORS = _words("when whenever while where wherever once")
SUBJECT_PRONOUNS = _words("i you he she it we they")
ARTICLES = _words("a an the")
NEGATIONS = _words("n't not")
# After one of these, "-" is a dash and not the hyphen of a word that a tokeniser has split.
OPEN_ASIDES = (
    WH_WORDS | ARTICLES | _words("including such especially like one both all many most some though")
)

DO = _words("do does did")
MODALS = _words("can ca cannot could will wo would shall sha should may might must")
AUXILIARIES = DO | MODALS | _words("am is are was were ai has have had")

MONTHS = _words(
    """january february march april may june july august september october november december jan. feb. mar.
    apr. jun. jul. aug. sep. sept. oct. nov. dec."""
)
TIMES = MONTHS | _words(
    """monday tuesday wednesday thursday friday saturday sunday today yesterday tomorrow tonight morning
    afternoon evening night noon midnight day week weekend month year decade century season spring summer
    autumn winter period era age time a.m. p.m. o'clock days weeks months years centuries ago later
    earlier"""
)
MEASURES = _words(
    """lot lots plenty number couple dozens hundreds thousands millions billions deal amount amounts series
    variety"""
)
# Kinds of place, by size.
REGIONS = {"ward": 1, "city": 2, "county": 3, "district": 3, "prefecture": 4, "province": 4}

REPORTING = _words(
    """say says said saying ask asks asked tell tells told telling add adds added adding write writes wrote
    reply replies replied answer answers answered explain explains explained state states stated stating
    shouted cried whispered exclaimed declared announced commented continued insisted noted remarked
    responded recalled tweeted warned admitted argued claimed concluded thought wondered yelled reads"""
)

# The first of "came and ate lunch" does not share the object of the second.
LEAD_IN_VERBS = _words(
    """come comes came go goes went gone stay stayed sit sat stand stood stop stopped try hurry wait waited
    run ran turn turned return returned smile smiled rose fell died born arrived left"""
)

# What joins the subject of a patent claim to its parts.
CLAIM_LINKS = _words("comprising including consisting having containing")
BEFORE_ITEMS = CLAIM_LINKS | _words(
    "wherein comprises comprise includes include consists consist contains contain"
)

# Verbs that a tagger may take for nouns or adjectives. Those that often open a command:
COMMANDS = _words(
    """accept add adjust allow apply ask attach avoid bake beat boil bring browse call cancel change check
    choose chop clean clear click close combine configure confirm connect contact continue cook copy cover
    create cut delete disable discard disconnect download drag drain drink drop edit empty enable enter exit
    export fill find finish fold follow hide hold import insert install join keep launch learn leave lift
    load lock log look make manage mix move open paste peel pick place pour preheat press print pull push
    put read reboot refresh reload remove rename repeat replace reset restart restore retry return rinse run
    save scroll select send set share show shut sign skip sort start stay stir stop submit swipe switch take
    talk tap tell tighten touch try turn type uncheck undo uninstall unlock unplug update upgrade upload use
    verify view visit wait walk wash watch wipe write"""
)
# And those that more often follow a subject.
VERBS = COMMANDS | _words(
    """act aim announce answer appeal approve arrest arrive attack back ban bark battle begin blame block
    boost break burn buy care cause challenge charge claim climb come cost count crash cry dance defeat
    demand deny depart die dip dream drive drown earn eat end face fail fall fear feel fight fire fit flee
    fly force gain get go grow halt happen head help hire hit hope hurt increase injure jump kill land last
    laugh lead lie like live lose love matter mean meet miss need offer pass pay plan play pledge plunge
    promise quit rain raise reach reject release remain report resign ring rise score seek sell shine sink
    slam sleep slip smell smile smoke snow soar sound spark speak spread stand strike study sue suit support
    surge swim target taste teach threaten top travel trigger unveil urge visit vote vow want warn win work
    worry"""
)
# After a bare noun these tell news, as in "Man held after crash". Other participles there describe the noun.
HEADLINE_PARTICIPLES = _words(
    """accused arrested banned cancelled canceled charged cleared convicted delayed detained elected
    evacuated fined found freed held hurt injured jailed killed postponed rescued sacked seized sentenced
    shot stabbed sued suspended wounded"""
)
# Nouns that an infinitive modifies even in a title: "Ways to save money".
TAKE_INFINITIVES = _words(
    """way ways thing things reason reasons step steps tip tips place places time right rights ability
    attempt attempts effort efforts failure permission request plan plans method methods option options
    order need decision chance tool tools file files something nothing anything"""
)


def verb_stem(word: str) -> str | None:
    """The base form of a known verb in the third person singular.

    >>> verb_stem("kills"), verb_stem("denies"), verb_stem("crashes"), verb_stem("kill")
    ('kill', 'deny', 'crash', None)
    """
    stems = (word[:-1], word.removesuffix("es"), word.removesuffix("ies") + "y")
    return next((stem for stem in stems if stem in VERBS), None) if word.endswith("s") else None
