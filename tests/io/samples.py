"""Small files that several tests start from."""

import json
from pathlib import Path

GRAPHML = """<graphml>
<key id="w" for="edge" attr.name="weight" attr.type="double"><default>9</default></key>
<key id="n" for="node" attr.name="label" attr.type="string"/>
<graph edgedefault="undirected">
<node id="0"><data key="n">Köln</data></node><node id="1"><data key="n">None</data></node>
<node id="2"><data key="n">None</data></node>
<edge source="1" target="2"><data key="w">1e-05</data></edge>
<edge source="0" target="1"/>
<edge source="1" target="2"><data key="w">3</data></edge>
</graph></graphml>
"""
GML = """graph [
node [ id 0 label "K&#246;ln" ] node [ id 1 label "None" ] node [ id 2 label "None" ]
edge [ source 1 target 2 weight 1e-05 ]
edge [ source 0 target 1 weight 9 note "edge [ 1e5" ]
edge [ source 1 target 2 weight 3 ]
]
"""
NODE_LINK = """{"directed": false, "multigraph": false,
"nodes": [{"id": 0, "name": "Köln"}, {"id": 1, "name": "None"}, {"id": 2, "name": "None"}], "links": [
{"source": 1, "target": 2, "weight": 1e-05},
{"source": 0, "target": 1, "weight": 9},
{"source": 1, "target": 2, "weight": 3}]}
"""
FILES = {"g.graphml": GRAPHML, "g.gml": GML, "g.json": NODE_LINK}

HEAD = "NAME: t\nTYPE: TSP\nDIMENSION: 4\n"
SQUARE = HEAD + "EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\n4 0 4\nEOF\n"
MATRIX = HEAD + "EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {}\nEDGE_WEIGHT_SECTION\n{}\n"
CMS = "3\n3\n1\n0 1 5\n1 2 6\n0 2 7\n0 1 2 1\n"

CLEAN = "source,target,cost\nKöln,NA,1250.5\nNA,007,-2\n007,Köln,0\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
LINKS = "id,source,target,cost\nab,a,b,1\nbc,b,c,2\nca,c,a,3\nab2,b,a,4\naa,a,a,5\n"

VERSION_1 = Path(__file__).parent / "outputs" / "result_version_1.json"

# One small network in many formats: a ring of four with one chord.
POINTS = {"Ash": (8.0, 60.0), "Box": (9.0, 60.1), "Fir": (9.1, 60.6), "Oak": (8.1, 60.7)}
RING = [("Ash", "Box", 70), ("Box", "Fir", 65), ("Fir", "Oak", 75), ("Oak", "Ash", 80), ("Ash", "Fir", 120)]
RING_CSV = "source,target,cost\n" + "".join(f"{u},{v},{cost}\n" for u, v, cost in RING)
SITES_CSV = "site,lon,lat\n" + "".join(f"{site},{x},{y}\n" for site, (x, y) in POINTS.items())


def feature(kind, coordinates, **properties):
    geometry = kind and {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members}, indent=1)


def straight(u, v, **properties):
    return feature("LineString", [POINTS[u], POINTS[v]], **properties)


def _text(site, between=" "):
    return between.join(map(str, POINTS[site]))


_NODES = {
    site: {"id": str(number), "name": site, "location": {"type": "Point", "coordinates": point}}
    for number, (site, point) in enumerate(POINTS.items())
}
RING_FILES = {
    "ring.csv": RING_CSV,
    "ring.geojson": collection(*(straight(u, v, source=u, target=v, cost=cost) for u, v, cost in RING)),
    "wkt.csv": "WKT,name,length\n"
    + "".join(f'"LINESTRING ({_text(u)},{_text(v)})",,{cost}\n' for u, v, cost in RING)
    + "".join(f"POINT ({_text(site)}),{site},\n" for site in POINTS),
    "ring.kml": '<kml xmlns="http://www.opengis.net/kml/2.2"><Document>\n'
    + "".join(
        f"<Placemark><name>{site}</name>"
        f"<Point><coordinates>{_text(site, ',')},0</coordinates></Point></Placemark>\n"
        for site in POINTS
    )
    + "".join(
        f'<Placemark><ExtendedData><Data name="cost"><value>{cost}</value></Data></ExtendedData>'
        "<MultiGeometry>"
        f"<LineString><coordinates>{_text(u, ', ')} {_text(v, ',')}</coordinates></LineString>"
        "</MultiGeometry></Placemark>\n"
        for u, v, cost in RING
    )
    + "</Document></kml>\n",
    "fibre.json": json.dumps(
        {
            "networks": [
                {
                    "id": "n",
                    "nodes": list(_NODES.values()),
                    "spans": [
                        {"id": u + v, "start": _NODES[u]["id"], "end": _NODES[v]["id"], "fibreLength": cost}
                        | {"route": straight(u, v)["geometry"]}
                        for u, v, cost in RING
                    ],
                }
            ]
        }
    ),
    "fibre.geojson": collection(
        *(straight(u, v, id=u + v, start=_NODES[u], end=_NODES[v], fibreLength=cost) for u, v, cost in RING)
    ),
    "spans.csv": "id,spans/0/id,spans/0/start,spans/0/end,spans/0/route,spans/0/fibreLength\n"
    + "".join(f'n,{u}{v},{u},{v},"LINESTRING ({_text(u)},{_text(v)})",{cost}\n' for u, v, cost in RING),
    "sndlib.txt": "?SNDlib native format; type: network; version: 1.0\n# a note\n"
    "META (\n unit = MBIT\n)\nNODES (\n"
    + "".join(f"  {site} ( {_text(site)} )\n" for site in POINTS)
    + ")\nLINKS (\n"
    + "".join(
        f"  {u}{v} ( {u} {v} ) 0.00 0.00 3.00 {cost} ( 40.00 900.00 10.00 9.00 )\n" for u, v, cost in RING
    )
    + ")\nDEMANDS (\n  D ( Ash Box ) 1 5.00 UNLIMITED\n)\n",
    "sndlib.xml": '<network xmlns="http://sndlib.zib.de/network"><networkStructure>\n<nodes>\n'
    + "".join(
        f'<node id="{site}"><coordinates><x>{x}</x><y>{y}</y></coordinates></node>\n'
        for site, (x, y) in POINTS.items()
    )
    + "</nodes><links>\n"
    + "".join(
        f'<link id="{u}{v}"><source>{u}</source><target>{v}</target><additionalModules>'
        f"<addModule><cost>999</cost></addModule><addModule><cost>{cost}</cost></addModule>"
        "</additionalModules></link>\n"
        for u, v, cost in RING
    )
    + "</links></networkStructure></network>\n",
    "matrix.csv": ",Ash,Box,Fir,Oak\nAsh,0,70,120,80\nBox,70,0,65,\nFir,120,65,0,75\nOak,80,,75,0\n",
}
STP = """33D32945 STP File, STP Format Version 1.0
SECTION Comment
Name "small"
END
SECTION Graph
Nodes 4
Edges 3
E 1 2 5
E 2 3 6.5
E 4 1 7
END
SECTION Terminals
Terminals 2
T 1
T 3
END
SECTION Coordinates
DD 1 0 0
DD 3 4 5
END
EOF
"""
