"""Names and columns that a reader could silently take for something else."""

import pytest

from combinatorial import TSP, FlowShop, JobShop
from heuristics import InputError
from mechanisms.files import read_network, read_profiles


@pytest.mark.parametrize(
    "content",
    [
        "profile,report\na,1\na,2\nb,3\nb,4\nTotal,10\n",
        "profile,Ann,Bo\na,1,2\nb,3,4\nTotal,4,6\n",
        "Ann,Bo,Total\n1,2,3\n3,4,7\n",
    ],
)
def test_sums_are_not_taken_for_reports(write, content):
    with pytest.raises(InputError, match="'Total' may be a name or a sum"):
        read_profiles(write("profiles", content))


def test_a_city_named_total_may_come_last_in_a_tour(write):
    problem = TSP.read(write("cities", "name,x,y\nTotal,0,0\na,0,3\nb,4,0\n"))
    assert problem.verify(problem.read_solution(write("tour", "name\na\nb\nTotal\n"))) == 12


def test_names_that_look_the_same_are_the_same(write):
    rows = "job,machine,time\nno 1,S\u00e4ge,3\nno\xa01,drill,4\nno 2,Sa\u0308ge,5\n"
    assert JobShop.read(write("t", rows)).jobs == [[("Säge", 3), ("drill", 4)], [("Säge", 5)]]
    roads = read_network(write("roads", "u,v,length\na,S\u00e4ge,3\nSa\u0308ge,b,4\n"))
    assert roads.distance("a", "b") == 7


def test_vertices_that_look_alike_get_a_warning(write):
    with pytest.warns(UserWarning, match="'ELM' and 'Elm' count as two vertices"):
        read_network(write("roads", "u,v,length\nAsh,Elm,3\nELM,Ash,4\n"))


def test_a_column_of_words_is_no_machine(write):
    with pytest.warns(UserWarning, match="the column remarks is ignored"):
        line = FlowShop.read(write("t", "job,saw,remarks,drill\na,1,urgent,2\nb,3,,4\n"))
    assert line.processing.tolist() == [[1, 2], [3, 4]]
    with pytest.raises(InputError, match="drill is '2 min', not a number"):
        FlowShop.read(write("t", "job,saw,drill\na,1,2 min\n"))
