"""Words that mean the same in any table, as `plain_words` spells them."""


def phrases(text: str) -> tuple[str, ...]:
    return tuple(phrase.replace("_", " ") for phrase in text.split())


UNIT = phrases(
    "unit_id asset_id unit asset equipment machine node server host device component serial subject patient ptnum "
    "pump bridge structure vehicle turbine transformer item tag station system section segment part "
    "birim varlik ekipman makine makina cihaz pompa anlage gerat maschine equipement equipo id name"
)
YES = frozenset(phrases("1 true yes y t x evet ja oui si"))
NO = frozenset(phrases("0 false no n hayir nein non"))
