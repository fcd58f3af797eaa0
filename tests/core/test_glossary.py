import ast
import re

from lotka.core.glossary import CODES, FLAGS, STATUSES
from lotka.report.captions import CAPTIONS
from tests.helpers import ROOT

FILES = [path for path in (ROOT / "src").rglob("*.py") if path.name != "captions.py" and path.parent.name != "glossary"]


def test_no_explanation_outlives_its_flag_status_code_or_figure():
    words = set(re.findall(r"\w+", " ".join(path.read_text() for path in FILES)))
    assert not {*FLAGS, *STATUSES, *CODES, *CAPTIONS} - words


def test_every_issue_has_a_code_that_is_explained():
    codes = []
    for call in (
        node for path in FILES for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.Call)
    ):
        if re.search(r"(issues\.add|issues\.add_rows|\.remark|\.refuse)$", ast.unparse(call.func)):
            codes.append(call.args[0 if call.func.attr == "refuse" else 1])
    literal = {code.value for code in codes if isinstance(code, ast.Constant)}
    assert len(literal) > 50 and not literal - CODES.keys()
