"""The headings and words that logs use, as `plain_words` gives them. In each list the likeliest come first."""

from optimisers.files.vocabulary import NO, UNIT, phrases

MOMENT = phrases(
    "inspection_date event_time event_date timestamp datetime date time tarih tarihi datum fecha zaman zeit "
    "inspected when year years month months week weeks day days hours hour yil gun age t"
)
START = phrases(
    "start started begin from failed_at failure_date failure_time down_at onset opened baslangic baslama "
    "ariza_tarihi ariza_zamani beginn debut inicio failed failure fail fault down ariza ausfall"
)
END = phrases(
    "end ended finish finished until to stop repaired_at repair_date repair_time up_at restored resolved recovered "
    "closed fixed bitis onarim_tarihi onarim_zamani ende fin repaired repair recovery up onarim tamir"
)
DURATION = phrases("duration downtime down_time time_to_repair ttr repair outage sure suresi dauer duree length")
UP = phrases(
    "uptime uptimes up time_to_failure time_between_failures ttf tbf operating running run working calisma laufzeit"
)
DOWN = phrases("downtime downtimes down time_to_repair ttr repair outage durus onarim tamir stillstand")
EVENT = phrases(
    "event event_type status state failed failure censored suspended running type kind outcome observed delta dead "
    "died fail censor cens censoring suspension alive action olay durum durumu ariza arizali ereignis up down"
)
AGE = phrases(
    "time lifetime lifetimes life age_at_failure time_to_failure ttf age duration hours cycles days years months "
    "weeks mileage miles km times omur sure suresi yas saat lebensdauer alter t"
)
ENTRY = phrases("entry age_at_entry entered truncation trunc start_age age_at_start initial_age giris")
COUNT = phrases("count quantity qty number_in_state number_of_units frequency freq adet anzahl")
INSTALLED = phrases("installed install installation commissioned in_service fitted kurulum montaj start baslangic")
REMOVED = phrases("removed removal retired last_seen end stop failed failure ariza bitis")
GRADE = phrases(
    "grade state condition rating status score health finding result level class index "
    "durum durumu derece puan zustand note etat estado"
)
ACTION = phrases("action maintenance intervention treatment repair repaired replaced islem bakim eylem massnahme")

HEADINGS = frozenset(UNIT + MOMENT + START + END + DURATION + UP + DOWN + EVENT + AGE + ENTRY + GRADE + ACTION)

NOT_A_UNIT = frozenset(phrases("event fault failure ticket incident order record row inspection inspector type cost"))


GOES_DOWN = frozenset(
    phrases("down fail failed failure fault faulty breakdown broken broke outage trip tripped off offline f")
    + phrases("ariza arizali bozuk ausfall panne")
)
IS_UP = frozenset(phrases("up running operating operational working online on ok calisiyor"))
COMES_UP = IS_UP | frozenset(
    phrases("repair repaired fix fixed restore restored recover recovered recovery resolved cleared restart r")
    + phrases("onarim onarildi tamir reparatur repariert reparation")
)
OPENS = frozenset(phrases("start started begin open opened baslangic baslangici"))
CLOSES = frozenset(phrases("end ended finish finished close closed complete completed done bitis bitisi"))

HAS_FAILED = GOES_DOWN | frozenset(phrases("dead died death event observed uncensored ausgefallen"))
STILL_RUNS = IS_UP | frozenset(
    phrases("censored censor cens censoring suspended suspension alive survived active service s c saglam sansurlu")
)

NO_ACTION = NO | frozenset(
    phrases("none nothing no_action do_nothing inspect inspection inspected monitor ok yok keine aucune ninguna")
)
RENEWS = phrases("replac renew new swap degis yenile ersetz austausch remplac")
"""The starts of words."""

GRADE_WORDS = [
    phrases("new as_new yeni neu"),
    phrases("excellent mukemmel"),
    phrases("very_good cok_iyi sehr_gut"),
    phrases("good green ok healthy normal working sound iyi saglam yesil gut bon bueno"),
    phrases("satisfactory acceptable minor slight"),
    phrases("fair moderate medium average yellow amber warning orta sari mittel moyen regular"),
    phrases("worn degraded deteriorated asinmis"),
    phrases("poor bad defective major kotu zayif schlecht mauvais malo"),
    phrases("very_poor very_bad serious severe cok_kotu"),
    phrases("critical kritik"),
    phrases("failed fail failure broken dead down faulty red ariza arizali bozuk kirmizi ausgefallen defekt panne"),
]
"""Best first."""

TIME_UNITS = {
    "seconds": phrases("seconds second sec secs saniye"),
    "minutes": phrases("minutes minute min mins dakika"),
    "hours": phrases("hours hour hrs hr h saat stunden"),
    "days": phrases("days day gun tage"),
    "weeks": phrases("weeks week hafta"),
    "months": phrases("months month"),
    "years": phrases("years year yrs yil jahre jahr"),
}
