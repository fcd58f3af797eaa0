"""Newick and Nexus trees. The parser keeps its own stack, so no depth of nesting is too much for it."""

import re
from collections import Counter
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from lotka.core.errors import did_you_mean
from lotka.core.issues import Issues
from lotka.core.phylogeny import Phylogeny
from lotka.ingest.files.decoding import decode
from lotka.ingest.files.source import Source
from lotka.ingest.parsing.names import clean_name

_QUOTED = r"'(?:[^']|'')*'|\"[^\"]*\""
_COMMENT = r"\[(?:[^\[\]]|\[[^\[\]]*\])*\]"
# No possessive quantifiers: early releases of Python 3.11 match them wrongly.
_STATEMENT = re.compile(rf"(?:[^;'\"\[]+|(?<![\w.])(?:{_QUOTED})|{_COMMENT}|['\"\[])*;?")
_TOKEN = re.compile(rf"{_COMMENT}|({_QUOTED}|[(),:;=]|[^\s(),:;=\[][^(),:;=\[\r\n]*|\[)")
_NEXUS_TREE = re.compile(
    rf"(?:\s|{_COMMENT})*u?tree\s+(?:\*\s*)?({_QUOTED}|[^\s=\[]+)(?:\s|{_COMMENT})*=", re.IGNORECASE
)
_TRANSLATE = re.compile(rf"(?:\s|{_COMMENT})*translate\s", re.IGNORECASE)
_RANK_SUFFIXES = re.compile(r"^([A-Z][a-z]+[_ ][a-z].*?)(?:[_ ][A-Z]{3,})+$")


def looks_like_tree(head: bytes) -> bool:
    text = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return text[:6].upper() == b"#NEXUS" or bool(re.match(rb"(\[[^\]]*\]\s*)*\(", text))


def read_tree(source: Source, issues: Issues, which: str | int | None = None, text: str | None = None) -> Phylogeny:
    """The tree of this name or number in the file, or its first. Tips keep their labels as written."""
    trees, translation = _statements(decode(source.read_bytes(), source).text if text is None else text)
    if not trees:
        raise source.error("it holds no tree. Give a Newick file, or a Nexus file with a trees block.")
    names = [name for name, _ in trees]
    if which is None and len(trees) > 1:
        message = (
            f"The file holds {len(trees)} trees, and the first is used ({names[0]}). Set `name` to choose another."
        )
        issues.add("note", "first_tree_used", message, file=source.label)
    wanted = str(1 if which is None else which)
    if wanted not in names and not (wanted.isdecimal() and 1 <= int(wanted) <= len(trees)):
        listed = ", ".join(names[:10])
        raise source.error(f"it has no tree '{wanted}'. Set `name` to one of: {listed}.{did_you_mean(wanted, names)}")
    _, newick = trees[names.index(wanted) if wanted in names else int(wanted) - 1]
    parent, length, labels = _parse(newick, source)
    is_tip = np.bincount(parent[1:], minlength=len(parent)) == 0
    tips = np.array([translation.get(label, label) for label in labels], dtype=object)
    tips[~is_tip] = ""
    if repeated := [label for label, count in Counter(tips[tips != ""]).items() if count > 1]:
        raise source.error(f"the tip '{repeated[0]}' occurs more than once. Give each tip its own name.")
    return Phylogeny(parent, _lengths(parent, length, tips, source, issues), tips)


def _unquote(token: str) -> str:
    return token[1:-1].replace("''", "'") if token[0] in "'\"" and token[-1] == token[0] else token.strip()


def _statements(text: str) -> tuple[list[tuple[str, str]], dict[str, str]]:
    text = text.strip()
    nexus = text[:6].upper() == "#NEXUS"
    statements = [found for found in _STATEMENT.findall(text[6:] if nexus else text) if "(" in found or nexus]
    if not nexus:
        return [(str(number), newick) for number, newick in enumerate(statements, 1)], {}
    trees = []
    translation: dict[str, str] = {}
    for statement in statements:
        if found := _NEXUS_TREE.match(statement):
            trees.append((_unquote(found[1]), statement[found.end() :]))
        elif found := _TRANSLATE.match(statement):
            tokens = [
                word for word in re.findall(rf"{_COMMENT}|({_QUOTED}|[^\s,;\[]+)", statement[found.end() :]) if word
            ]
            translation |= dict(zip(map(_unquote, tokens[::2]), map(_unquote, tokens[1::2]), strict=False))
    return trees, translation


def _parse(newick: str, source: Source) -> tuple[np.ndarray, np.ndarray, list[str]]:
    parent, length, labels = [-1], [np.nan], [""]
    node, previous = 0, ","
    for found in _TOKEN.finditer(newick):
        token, problem = found[1], ""
        if token is None or token == ";":
            continue
        if previous == ":":
            try:
                length[node] = float(token)
            except ValueError:
                problem = "a branch length is not a number"
        elif token in ("(", ",", ")"):
            if (token == "(" and previous not in ("(", ",")) or (token != "(" and node == 0):
                problem = "a bracket or comma is out of place"
            elif token == ")":
                node = parent[node]
            else:
                parent.append(node if token == "(" else parent[node])
                length.append(np.nan)
                labels.append("")
                node = len(parent) - 1
        elif token == "[" or (token != ":" and previous not in ("(", ",", ")")):
            problem = "a comment or quotation is not closed, or a comma is missing"
        elif token != ":":
            labels[node] = _unquote(token)
        if problem:
            near = " ".join(newick[max(found.start() - 30, 0) : found.end() + 30].split())[:90]
            raise source.error(f"{problem}, near '{near}'. Correct the tree, or export it again.")
        previous = token
    if node != 0 or previous == ":":
        raise source.error("the tree ends before its brackets are closed. It may be cut short: export it again.")
    return np.array(parent), np.array(length), labels


def _lengths(parent: np.ndarray, length: np.ndarray, tips: np.ndarray, source: Source, issues: Issues) -> np.ndarray:
    if np.isnan(length[1:]).all():
        message = "The tree has no branch lengths, so each node is put one step above its highest child."
        issues.add("warning", "no_branch_lengths", message, file=source.label)
        steps = np.zeros(len(parent))
        for node in range(len(parent) - 1, 0, -1):
            steps[parent[node]] = max(steps[parent[node]], steps[node] + 1)
        return np.append(0.0, (steps[parent] - steps)[1:])
    length = np.append(0.0, length[1:])
    # Dating programs leave tiny negative lengths by rounding.
    bad = ~np.isfinite(length) | (length < -1e-6 * np.nanmax(length))
    if bad.any():
        near = next(filter(None, tips[np.argmax(bad) :]), "the last tip")
        raise source.error(
            f"a branch above '{near}' has no length, or a negative one. Give every branch a length, or none."
        )
    if not length.any():
        raise source.error("every branch has length zero. Give real lengths, or none.")
    return np.maximum(length, 0.0)


def tip_species(label: str) -> tuple[str, str]:
    """The species and subspecies of a label such as Canis_lupus_CANIDAE_CARNIVORA."""
    return clean_name(_RANK_SUFFIXES.sub(r"\1", label))


def tree_from_file_or_text(tree: str | Path, issues: Issues) -> Phylogeny:
    is_text = isinstance(tree, str) and looks_like_tree(tree[:1000].encode())
    source = Source.of("the tree" if is_text else tree)
    return name_tips(read_tree(source, issues, text=str(tree) if is_text else None), {}, source.label, issues)


def name_tips(tree: Phylogeny, accepted: Mapping[str, str], file: str, issues: Issues) -> Phylogeny:
    """Tips under accepted species names. Of several for one species, one that bears its very name is kept."""
    candidates = []
    for node in tree.tips:
        name, subspecies = tip_species(tree.species[node])
        species = accepted.get(name, name)
        candidates.append((species, species != name, subspecies, tree.species[node], node))
    names = np.full(len(tree.parent), "", dtype=object)
    kept: dict[str, str] = {}
    for species, _, _, label, node in sorted(candidates):
        if kept.setdefault(species, label) == label:
            names[node] = species
        else:
            issues.add(
                "note",
                "tip_left_out",
                f"The tip '{label}' is left out: '{kept[species]}' stands for this species.",
                file=file,
                species=species,
            )
    return Phylogeny(tree.parent, tree.length, names)
