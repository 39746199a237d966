"""A made-up municipality in the layouts of CBS's tables."""

import json

STATLINE = [
    "Wijken en buurten",
    "Regioaanduiding/Gemeentenaam (naam)",
    "Regioaanduiding/Codering (code)",
    "Bevolking/Particuliere huishoudens/Gemiddelde huishoudensgrootte (aantal)",
    "Wonen/Woningvoorraad (aantal)",
    "Wonen/Woningen naar type/Percentage eengezinswoning (%)",
    "Wonen/Woningen naar eigendom/Koopwoningen (%)",
    "Wonen/Woningen naar eigendom/Huurwoningen/In bezit woningcorporatie (%)",
    "Energie/Gemiddelde elektriciteitslevering/Gemiddelde elektriciteitslevering totaal (kWh)",
    "Energie/Gemiddelde elektriciteitslevering/Naar woningtype/Appartement (kWh)",
    "Energie/Gemiddeld aardgasverbruik/Gemiddeld aardgasverbruik totaal (m³)",
    "Energie/Gemiddeld aardgasverbruik/Percentage woningen met stadsverwarming (%)",
    "Inkomen/Inkomen van personen/Gemiddeld inkomen per inwoner  (x 1 000 euro)",
]
ODATA = (
    "WijkenEnBuurten,Gemeentenaam_1,Codering_3,GemiddeldeHuishoudensgrootte_32,Woningvoorraad_34,"
    "PercentageEengezinswoning_36,Koopwoningen_40,InBezitWoningcorporatie_42,"
    "GemiddeldeElektriciteitsleveringTotaal_47,Appartement_48,GemiddeldAardgasverbruikTotaal_55,"
    "PercentageWoningenMetStadsverwarming_63,GemiddeldInkomenPerInwoner_72"
)
WORKBOOK = "regio,gm_naam,gwb_code_10,g_hhgro,a_woning,p_1gezw,p_koopw,p_wcorpw,g_ele,g_ele_ap,g_gas,p_stadsv,g_ink_pi"
ROWS = """\
Nederland;Nederland;NL00;2,0;8000000;64;57;29;2700;1900;1000;6,0;30,0
Zonnedam;Zonnedam;GM9001;2,0;2030;50;50;30;2600;1900;900;20,0;30,0
Oost;Zonnedam;WK900100;2,5;1030;90;80;10;3600;2000;1500;.;40,0
Villapark;Zonnedam;BU90010000;3,0;1000;100;90;0;4000;.;1500;.;40,0
't Veld;Zonnedam;BU90010001;.;30;.;.;.;.;.;.;.;.
West;Zonnedam;WK900101;1,5;1000;10;20;60;1800;1700;400;50,0;20,0
Torens;Zonnedam;BU90010100;1,5;1000;10;20;60;1800;1700;400;50,0;20,0
Haven;Zonnedam;BU90010101;.;0;.;.;.;.;.;.;.;.
Zonneveld;Zonneveld;GM9002;2,0;500;50;50;30;2600;1900;900;.;30,0
Dorp;Zonneveld;BU90020000;2,0;500;50;50;30;2600;1900;900;.;30,0
"""
PV = """\
WijkenEnBuurten,AantalInstallatiesBijWoningen_5,OpgesteldVermogenVanZonnepanelen_6
NL00      ,2100000.0,8000000.0
GM9001    ,430.0,1700.0
WK900100  ,412.0,1648.0
BU90010000,400.0,1600.0
BU90010001,,
WK900101  ,18.0,52.0
BU90010100,18.0,52.0
"""


def statline(rows=ROWS):
    header = ";".join(f'"{name}"' for name in STATLINE)
    return f'\ufeff{header}\n{rows}"Bron: CBS"\n'


def table(header, rows=ROWS):
    """With commas and decimal points."""
    return header + "\n" + rows.replace(",", ".").replace(";", ",")


def squares(labels, west=120_000.0, south=480_000.0, side=1000.0):
    """A row of squares, the first in the west."""
    features = []
    for number, label in enumerate(labels):
        left, right, north = west + number * side, west + (number + 1) * side, south + side
        ring = [[left, south], [right, south], [right, north], [left, north], [left, south]]
        features.append(
            {"type": "Feature", "properties": label, "geometry": {"type": "Polygon", "coordinates": [ring]}}
        )
    return json.dumps({"type": "FeatureCollection", "features": features})
