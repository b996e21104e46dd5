"""The headings and words that logs use, as `plain_words` gives them. In each list the likeliest come first."""


def _phrases(text: str) -> tuple[str, ...]:
    return tuple(phrase.replace("_", " ") for phrase in text.split())


UNIT = _phrases(
    "unit_id asset_id unit asset equipment machine node server host device component serial subject patient ptnum "
    "pump bridge structure vehicle turbine transformer item tag station system section segment part "
    "birim varlik ekipman makine makina cihaz pompa anlage gerat maschine equipement equipo id name"
)
MOMENT = _phrases(
    "inspection_date event_time event_date timestamp datetime date time tarih tarihi datum fecha zaman zeit "
    "inspected when year years month months week weeks day days hours hour yil gun age t"
)
START = _phrases(
    "start started begin from failed_at failure_date failure_time down_at onset opened baslangic baslama "
    "ariza_tarihi ariza_zamani beginn debut inicio failed failure fail fault down ariza ausfall"
)
END = _phrases(
    "end ended finish finished until to stop repaired_at repair_date repair_time up_at restored resolved recovered "
    "closed fixed bitis onarim_tarihi onarim_zamani ende fin repaired repair recovery up onarim tamir"
)
DURATION = _phrases("duration downtime down_time time_to_repair ttr repair outage sure suresi dauer duree length")
UP = _phrases(
    "uptime uptimes up time_to_failure time_between_failures ttf tbf operating running run working calisma laufzeit"
)
DOWN = _phrases("downtime downtimes down time_to_repair ttr repair outage durus onarim tamir stillstand")
EVENT = _phrases(
    "event event_type status state failed failure censored suspended running type kind outcome observed delta dead "
    "died fail censor cens censoring suspension alive action olay durum durumu ariza arizali ereignis up down"
)
AGE = _phrases(
    "time lifetime lifetimes life age_at_failure time_to_failure ttf age duration hours cycles days years months "
    "weeks mileage miles km times omur sure suresi yas saat lebensdauer alter t"
)
ENTRY = _phrases("entry age_at_entry entered truncation trunc start_age age_at_start initial_age giris")
COUNT = _phrases("count quantity qty number_in_state number_of_units frequency freq adet anzahl")
INSTALLED = _phrases("installed install installation commissioned in_service fitted kurulum montaj start baslangic")
REMOVED = _phrases("removed removal retired last_seen end stop failed failure ariza bitis")
GRADE = _phrases(
    "grade state condition rating status score health finding result level class index "
    "durum durumu derece puan zustand note etat estado"
)
ACTION = _phrases("action maintenance intervention treatment repair repaired replaced islem bakim eylem massnahme")

HEADINGS = frozenset(UNIT + MOMENT + START + END + DURATION + UP + DOWN + EVENT + AGE + ENTRY + GRADE + ACTION)

NOT_A_UNIT = frozenset(_phrases("event fault failure ticket incident order record row inspection inspector type cost"))

YES = frozenset(_phrases("1 true yes y t x evet ja oui si"))
NO = frozenset(_phrases("0 false no n hayir nein non"))

GOES_DOWN = frozenset(
    _phrases("down fail failed failure fault faulty breakdown broken broke outage trip tripped off offline f")
    + _phrases("ariza arizali bozuk ausfall panne")
)
IS_UP = frozenset(_phrases("up running operating operational working online on ok calisiyor"))
COMES_UP = IS_UP | frozenset(
    _phrases("repair repaired fix fixed restore restored recover recovered recovery resolved cleared restart r")
    + _phrases("onarim onarildi tamir reparatur repariert reparation")
)
OPENS = frozenset(_phrases("start started begin open opened baslangic baslangici"))
CLOSES = frozenset(_phrases("end ended finish finished close closed complete completed done bitis bitisi"))

HAS_FAILED = GOES_DOWN | frozenset(_phrases("dead died death event observed uncensored ausgefallen"))
STILL_RUNS = IS_UP | frozenset(
    _phrases("censored censor cens censoring suspended suspension alive survived active service s c saglam sansurlu")
)

NO_ACTION = NO | frozenset(
    _phrases("none nothing no_action do_nothing inspect inspection inspected monitor ok yok keine aucune ninguna")
)
RENEWS = _phrases("replac renew new swap degis yenile ersetz austausch remplac")
"""The starts of words."""

GRADE_WORDS = [
    _phrases("new as_new yeni neu"),
    _phrases("excellent mukemmel"),
    _phrases("very_good cok_iyi sehr_gut"),
    _phrases("good green ok healthy normal working sound iyi saglam yesil gut bon bueno"),
    _phrases("satisfactory acceptable minor slight"),
    _phrases("fair moderate medium average yellow amber warning orta sari mittel moyen regular"),
    _phrases("worn degraded deteriorated asinmis"),
    _phrases("poor bad defective major kotu zayif schlecht mauvais malo"),
    _phrases("very_poor very_bad serious severe cok_kotu"),
    _phrases("critical kritik"),
    _phrases("failed fail failure broken dead down faulty red ariza arizali bozuk kirmizi ausgefallen defekt panne"),
]
"""Best first."""

TIME_UNITS = {
    "seconds": _phrases("seconds second sec secs saniye"),
    "minutes": _phrases("minutes minute min mins dakika"),
    "hours": _phrases("hours hour hrs hr h saat stunden"),
    "days": _phrases("days day gun tage"),
    "weeks": _phrases("weeks week hafta"),
    "months": _phrases("months month"),
    "years": _phrases("years year yrs yil jahre jahr"),
}
