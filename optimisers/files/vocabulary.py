"""Words that mean the same in any table, as `plain_words` spells them."""


def phrases(text: str) -> tuple[str, ...]:
    return tuple(phrase.replace("_", " ") for phrase in text.split())


UNIT = phrases(
    "unit_id asset_id unit asset equipment machine node server host device component serial subject patient ptnum "
    "pump bridge structure vehicle turbine transformer item tag station system section segment part "
    "birim varlik ekipman makine makina cihaz pompa anlage gerat maschine equipement equipo "
    "engine motor specimen truck aircraft compressor gearbox seriennummer einheit pumpe fahrzeug unite appareil pompe "
    "unidad maquina bomba activo macchina equipamento maszyna urzadzenie id name"
)
YES = frozenset(phrases("1 true yes y t x evet ja oui si sim wahr vrai tak да 是 はい"))
NO = frozenset(phrases("0 false no n hayir nein non nao falsch faux nee nej nie нет 否 いいえ"))
