"""What the judges of columns have to say, and how they refuse a file."""

from dataclasses import dataclass, field

from lotka.core.errors import LotkaError
from lotka.core.issues import Issues
from lotka.ingest.files.source import Source
from lotka.ingest.headers.advice import Choice, unclear
from lotka.ingest.headers.matching import Match


@dataclass
class Findings:
    source: Source
    kind: str
    header: list[str]
    issues: Issues
    # Columns that are left out until the user says what they are.
    advice: list[Choice] = field(default_factory=list)
    # Columns that went into others.
    used: set[int] = field(default_factory=set)
    # Columns that were understood, though their numbers are not needed.
    accounted_for: set[int] = field(default_factory=set)

    def remark(self, severity: str, code: str, match: Match, message: str, row: int | None = None) -> None:
        self.issues.add(severity, code, message, file=self.source.label, column=match.header, row=row)
        self.accounted_for.add(match.position)

    def refusal(self, doubt: str, *choices: Choice) -> LotkaError:
        return unclear(self.source, self.kind, self.header, doubt, choices)
