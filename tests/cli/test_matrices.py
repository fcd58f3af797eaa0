from lotka.cli.inspection import inspect_file
from lotka.ingest.files.source import Source


def test_check_says_how_a_matrix_is_read(write):
    found = inspect_file(Source.of(write("0 3\n0.5 0.5", "Testus_longus.txt")), None)
    assert found.description[:2] == ["Testus_longus.txt: 1 matrix, 1 species", "Read as a square matrix."]
    assert "λ = 1.5000 a year" in found.description[-1] and found.table["value"].tolist() == [0, 0.5, 3, 0.5]
    assert any("top row" in line for line in found.problems(notes=True))
