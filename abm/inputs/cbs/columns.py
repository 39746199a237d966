"""What CBS calls each figure, in StatLine, in OData and in its own workbooks. Numbers and paths change every year."""

import re
from typing import NamedTuple

from abm.inputs.reading.table import Table

# A name may end in its unit, or in OData's running number.
_ENDING = r"(?:aantal|kwh|kwp?|m3?|x1000euro|naam|code)?\d*$"


class Meaning(NamedTuple):
    """A figure: StatLine's name, all its names without spaces or marks, and the most that it can be."""

    label: str
    pattern: str
    highest: float = 100.0
    lowest: float = 0.0


KEY_FIGURES = {
    "dwellings": Meaning("Woningvoorraad", "woningvoorraad(?:totaal)?|^awoning", 2e7),
    "houses": Meaning("Percentage eengezinswoning", "percentageeengezinswoning|^p1gezw"),
    "flats": Meaning("Percentage meergezinswoning", "percentagemeergezinswoning|^pmgezw"),
    "semi_detached": Meaning("Percentage twee-onder-één-kap-woning", "percentagetweeondereenkap[a-z]*|^p1gezw2w"),
    "detached": Meaning("Percentage vrijstaande woning", "percentagevrijstaandewoning[a-z]*|^p1gezwhvw"),
    "owner": Meaning("Koopwoningen", "(?:^|eigendom|wonen)koopwoningen|^pkoopw"),
    "social_renter": Meaning("In bezit woningcorporatie", "inbezitwoningcorporatie|^pwcorpw"),
    "private_renter": Meaning("In bezit overige verhuurders", "inbezitoverigeverhuurders|^povhw"),
    "delivered_kwh": Meaning(
        "Gemiddelde elektriciteitslevering", "gemiddelde?elektriciteits(?:verbruik|levering)(?:totaal)?|^gele", 5e4, 100
    ),
    "gas_m3": Meaning("Gemiddeld aardgasverbruik", "gemiddelde?aardgas(?:verbruik|levering)(?:totaal)?|^ggas", 5e4),
    "district_heat": Meaning("Percentage woningen met stadsverwarming", "woningenmetstadsverwarming|^pstadsv"),
    "residents": Meaning("Aantal inwoners", "aantalinwoners|^ainw", 1e8),
    "households": Meaning("Huishoudens totaal", "huishoudenstotaal|^ahh", 1e8),
    "household_size": Meaning("Gemiddelde huishoudensgrootte", "gemiddeldehuishoudensgrootte|^ghhgro"),
    "recipients": Meaning("Aantal inkomensontvangers", "aantalinkomensontvangers|^ainkont", 1e8),
    # Incomes are only compared with each other, so they may be in euros or in thousands.
    "standard_income": Meaning(
        "Gem. gestandaardiseerd inkomen", "gem[a-z]*gestandaardiseerdinkomen[a-z]*|^ghhsti", 1e7
    ),
    "resident_income": Meaning("Gemiddeld inkomen per inwoner", "gemiddeldinkomenperinwoner|^ginkpi", 1e7),
    "recipient_income": Meaning("Gemiddeld inkomen per inkomensontvanger", "inkomenperinkomensontvanger|^ginkpo", 1e7),
}
PV_FIGURES = {
    "systems": Meaning("Aantal installaties bij woningen", "installaties(?:bijwoningen)?", 2e7),
    "pv_kwp": Meaning("Opgesteld vermogen van zonnepanelen", "opgesteldvermogen(?:vanzonnepanelen|bijwoningen)*", 1e9),
}
NAME = Meaning("Wijken en buurten", "^wijkenenbuurten|^regio|^naam")
MUNICIPALITY = Meaning("Gemeentenaam", "gemeentenaam|^gmnaam|^gemeente")


def column_of(table: Table, meaning: Meaning) -> int | None:
    """Return where a figure stands, if the table has it."""
    pattern = re.compile(f"(?:{meaning.pattern}){_ENDING}")
    found = [at for at, key in enumerate(table.keys) if pattern.search(key.replace(" ", ""))]
    if any(not table.columns[at].equals(table.columns[found[0]]) for at in found[1:]):
        first, second = (table.names[at] for at in found[:2])
        raise table.source.error(f"both {first!r} and {second!r} may be '{meaning.label}'. Keep one.")
    return found[0] if found else None
