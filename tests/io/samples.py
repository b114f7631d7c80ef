"""Small files that several tests start from."""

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
