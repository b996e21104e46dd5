"""The headings and words that logs use, as `plain_words` gives them. In each list the likeliest come first."""

from optimisers.files.vocabulary import NO, UNIT, phrases

MOMENT = phrases(
    "inspection_date event_time event_date timestamp datetime date time tarih tarihi datum fecha zaman zeit inspected "
    "when year years month months week weeks day days hours hour yil gun age t"
)
YEAR = phrases("year jahr baujahr annee ano anno yil yili date")
START = phrases(
    "start started begin from failed_at failure_date failure_time down_at onset opened baslangic baslama time_on "
    "min_date ariza_tarihi ariza_zamani beginn debut inicio failed failure fail fault down ariza ausfall"
)
END = phrases(
    "end ended finish finished until to stop repaired_at repair_date repair_time up_at restored resolved recovered "
    "time_off max_date closed fixed bitis onarim_tarihi onarim_zamani ende fin repaired repair recovery up onarim "
    "tamir"
)
DURATION = phrases("duration downtime down_time time_to_repair ttr repair outage sure suresi dauer duree length")
UP = phrases(
    "uptime uptimes up time_to_failure time_between_failures ttf tbf operating running run working calisma laufzeit"
)
DOWN = phrases("downtime downtimes down time_to_repair ttr repair outage durus onarim tamir stillstand")
EVENT = phrases(
    "event event_type status state failed failure censored suspended running type kind outcome observed delta dead "
    "died fail censor cens censoring suspension alive action olay durum durumu ariza arizali ereignis up down zustand "
    "statut etat evenement estado evento stato esito situacao result"
)
STATUS = phrases(
    "event status state failed failure censored suspended outcome result observed delta dead died fail censor cens "
    "censoring suspension alive olay durum durumu zustand ereignis befund statut etat estado stato esito situacao "
    "ergebnis resultado resultat sonuc stan stav tila toestand tilstand состояние статус 状态 状態"
)
"""Of the column that says whether a unit failed."""
AGE = phrases(
    "time lifetime lifetimes life age_at_failure time_to_failure ttf age duration hours cycles days years months "
    "weeks mileage miles km times omur sure suresi yas saat lebensdauer alter t survival lifespan tiempo vida edad "
    "duracion temps duree vie zeit laufzeit standzeit tempo vita durata idade levensduur tijd livslangd czas odometer "
    "usage runtime life_data survival_time"
)
ENTRY = phrases(
    "entry age_at_entry entered truncation trunc start_age age_at_start initial_age giris eintritt eintrittsalter "
    "entree entrada"
)
COUNT = phrases(
    "count counts quantity qty number_in_state number_of_units number_of_items number_of_parts no_of_units frequency "
    "freq adet sayi anzahl menge stuck stuckzahl haufigkeit effectif quantite cantidad frecuencia quantita quantidade "
    "aantal antal liczba pcs pieces"
)
MAYBE_COUNT = phrases("number n num no units items parts weight weights nombre numero unidades")
"""These also head a row's number, a name or a mass, so the values must decide."""
FITTED = phrases("installed install installation commissioned in_service fitted commissioning start_up startup")
"""Unlike `start`, these never head the beginning of a fault."""
INSTALLED = FITTED + phrases(
    "kurulum montaj start baslangic einbau einbaudatum "
    "inbetriebnahme mise_en_service pose instalacion installazione instalacao"
)
REMOVED = phrases(
    "removed removal retired last_seen end stop failed failure ariza bitis ausbau ausbaudatum ausfall ausfalldatum "
    "depose panne retiro fallo falla guasto falha"
)
GRADE = phrases(
    "grade state condition rating status score health finding result level class index durum durumu derece puan "
    "zustand note etat estado"
)
ACTION = phrases("action maintenance intervention treatment repair repaired replaced islem bakim eylem massnahme")

LOWER = phrases(
    "lower last_inspected last_inspection last_ok last_good last_seen_working previous low min minimum left after lb "
    "lo l from start begin untere untergrenze von inferieure inf inferior desde inferiore alt"
)
UPPER = phrases(
    "upper high max maximum right before ub hi r u found detected to until end stop obere obergrenze bis superieure "
    "sup superior hasta superiore ust"
)
ANY_SPAN = frozenset(phrases("from start begin von desde"))
"""Words for a lower bound that may also mark when a unit was installed, or first seen."""
MODE = phrases(
    "failure_mode mode failure_cause cause mechanism failure_type failure_code fault_code ausfallart ausfallursache "
    "fehlerart ursache modo causa neden nedeni oorzaak"
)
GROUP = phrases(
    "priority severity colour color "
    "supplier vendor manufacturer maker make brand batch lot group design model type version variant material site "
    "plant location line region area shift operator customer class category family series size position side "
    "treatment sex gender environment tedarikci marka parti grup hersteller lieferant charge typ standort werk gruppe "
    "fournisseur fabricant marque groupe modele proveedor fabricante marca lote grupo modelo tipo fornitore lotto "
    "fornecedor leverancier"
)
ORDER_TYPE = phrases(
    "event event_type order_type work_type wo_type pmtype maintenance_type job_type type kind activity status "
    "auftragsart ereignis olay evento evenement tipo"
)
WORK_TYPE = ORDER_TYPE[2:8] + phrases("auftragsart notification_type notifictn_type meldungsart")
"""Of a column that tells repairs from planned work, and not one fault from another."""
ORDERS = frozenset(phrases("order wo ticket notification auftrag meldung ordre orden ordem"))
IDENTIFIER = phrases(
    "id no nr num number serial sn tag name code order index row ref nummer numero kodu wo ticket notification auftrag "
    "rownames unnamed job"
)
REMARK = phrases(
    "comment comments note notes remark remarks description desc text shorttext inspector technician author bemerkung "
    "beschreibung kommentar aciklama commentaire descripcion observaciones"
)
COST = phrases("cost costs price labour labor eur usd gbp kosten preis cout prix costo coste precio custo maliyet")
MEASURE = phrases(
    "wear thickness depth length width height diameter crack temperature temp degrees degreesc degreesf celsius "
    "kelvin pressure voltage volts current resistance power vibration amplitude stress strain load force torque "
    "strength speed humidity mass loss drop increase change percent reading measurement measured value degradation "
    "corrosion gap clearance capacity intensity concentration hardness viscosity flow efficiency rate ratio mm cm um "
    "μm microns inch inches mils db kv mv ma ohm ohms psi ksi bar kpa mpa kg rpm hz ppm verschleiss dicke wanddicke "
    "wandstarke tiefe temperatur druck spannung messwert usure epaisseur profondeur pression mesure desgaste espesor "
    "profundidad temperatura presion medida usura spessore espessura asinma kalinlik sicaklik basinc olcum slijtage "
    "dikte"
)
FILLER = frozenset(
    phrases("of to at in on the since until total failure failed fail failures operating operation running service run")
    + phrases(
        "test observed new or event de du des di da bis zum zur thousands thousand hundreds hundred millions million"
    )
)
"""Words that may stand beside a word for time in the heading of an age."""

HEADINGS = frozenset(
    UNIT + MOMENT + START + END + DURATION + UP + DOWN + EVENT + AGE + ENTRY + GRADE + ACTION + COUNT + MODE
)

HEADINGS_OF_VALUES = EVENT + COUNT + MODE + ORDER_TYPE + GRADE + ACTION
"""Of columns that name neither a unit nor a time."""

NOT_A_UNIT = frozenset(
    phrases("event fault failure ticket incident order record row inspection inspector type cost wo job")
    + phrases("notification auftrag")
)


GOES_DOWN = frozenset(
    phrases("down fail failed failure fault faulty breakdown broken broke outage trip tripped off offline f")
    + phrases(
        "ariza arizali bozuk ausfall panne storung defekt defaillance fallo falla averia guasto falha storing awaria"
    )
)
IS_UP = frozenset(phrases("up running operating operational working online on ok calisiyor"))
COMES_UP = IS_UP | frozenset(
    phrases("repair repaired fix fixed restore restored recover recovered recovery resolved cleared restart r")
    + phrases("onarim onarildi tamir reparatur repariert reparation")
)
OPENS = frozenset(phrases("start started begin open opened baslangic baslangici"))
CLOSES = frozenset(phrases("end ended finish finished close closed complete completed done bitis bitisi"))

HAS_FAILED = GOES_DOWN | frozenset(
    phrases("dead died death event observed uncensored ausgefallen failures fails exact")
)
HAS_FAILED |= frozenset(phrases("kaputt gebrochen defaillant casse fallado fallida averiado roto rotto falhou defect"))
CENSORED = frozenset(
    phrases(
        "censored censor cens censoring suspended suspension suspensions susp survived survivor survivors surviving"
    )
    + phrases("unfailed alive runout sansurlu zensiert intakt censure censuree suspendu censurado suspendido censurato")
    + phrases("sospeso suspenso gecensureerd durchlaufer s")
)
"""Only a list of lives has these."""
PLANNED = frozenset(
    phrases("preventive preventative planned scheduled routine pm inspection lubrication calibration praventiv geplant")
    + phrases("wartung vorbeugend preventif preventivo preventiva programado planli periyodik preventief")
    + phrases("programada programmato programmata")
)
UNPLANNED = frozenset(
    phrases("corrective unplanned unscheduled emergency reactive cm korrektiv ungeplant correctif curatif correctivo")
    + phrases("corretiva correctiva correttiva plansiz correctief")
)
IDLE = frozenset(
    phrases("standby idle changeover setup lunch lunch_break weekend holiday no_demand no_orders curtailment")
)
"""A stop that is no fault."""
CANCELLED = frozenset(
    phrases("cancelled canceled void voided duplicate rejected deleted dlfl storniert annule cancelado cancelada")
    + phrases("anulado annullato iptal")
)
WATCH_ENDS = frozenset(phrases("end ended eos eot retired ende fin fine fim einde son bitis koniec slut"))
WATCH_BEGINS = frozenset(phrases("start begin installed commissioned beginn anfang debut inicio inizio baslangic"))
LEFT = frozenset(phrases("left before lc links linkszensiert gauche izquierda sinistra esquerda soldan"))
INTERVAL = frozenset(phrases("interval between ic intervall intervallzensiert intervalle intervalo intervallo aralik"))
RIGHT = frozenset(phrases("right rc rechts rechtszensiert droite derecha destra direita sagdan"))
NEGATIONS = frozenset(phrases("not no non without nicht kein ohne pas sans sin nao sem senza niet yok"))
STILL_RUNS = (
    IS_UP
    | CENSORED
    | frozenset(
        phrases(
            "active service c saglam intact pass passed lauft betrieb marche funcionando operativo servicio funzionante"
        )
    )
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
    "seconds": phrases("seconds second sec secs saniye sekunden secondes segundos"),
    "minutes": phrases("minutes minute min mins dakika minuten minutos minuti"),
    "hours": phrases("hours hour hrs hr h saat stunden std heures horas ore uren timmar godziny"),
    "days": phrases("days day gun betriebstage tage tagen jours dias giorni dagen dagar dni"),
    "weeks": phrases("weeks week hafta wochen semaines semanas settimane weken"),
    "months": phrases("months month monate monaten mois meses mesi maanden"),
    "years": phrases("years year yrs yil jahre jahr jahren annees ans anos anni jaren"),
}
USAGE_UNITS = {
    "cycles": phrases("cycles cycle zyklen lastwechsel ciclos cicli cevrim cycli"),
    "km": phrases("km kms kilometers kilometres kilometer kilometre kilometros kilometrage chilometri quilometros"),
    "miles": phrases("miles mileage"),
    "revolutions": phrases("revolutions revs umdrehungen"),
    "operations": phrases("operations actuations schaltspiele"),
    "starts": phrases("starts"),
    "landings": phrases("landings"),
    "flights": phrases("flights"),
}
MULTIPLES = {
    100: phrases("hundreds hundred hundert centaines cientos"),
    1000: phrases("thousands thousand 000s 000 k tausend tsd milliers mil migliaia milhares bin"),
    1_000_000: phrases("millions million millionen mio millones milioni milhoes milyon"),
}
