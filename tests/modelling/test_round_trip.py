"""What an instance holds beyond the model's data comes back in the result."""

import dtecp_pyomo as dtecp


def test_notes_and_the_ids_of_mirrored_links_pass_through_a_model(tmp_path):
    links = tmp_path / "links.csv"
    links.write_text("id,source,target,cost\nab,a,b,1\nba,b,a,1\nbc,b,c,2\ncb,c,b,2\nca,c,a,3\nac,a,c,3\n")
    instance = dtecp.read(links, mirrored="merge")
    result = dtecp.solve(dtecp.build_model(instance), "scip")
    assert result.instance.notes == instance.notes != ()
    assert dtecp.check(result.instance, ["ba", "cb", "ac"]).cost == result.cost == 6
