"""Exported proof obligations, asked again of cvc5."""

from collections.abc import Callable, Mapping
from pathlib import Path

from proofs_checks.campaign.export import Manifest, digest_of, read_manifest
from proofs_checks.checks.verdict import Verdict, plural, undecided, violated
from proofs_checks.model.errors import InputError

# SMT-LIB can also set options that write files. A data file gets to do no such thing.
_ALLOWED = {
    "set-logic", "declare-sort", "declare-fun", "define-fun", "assert", "push", "pop", "check-sat",
}  # fmt: skip
_MILLISECONDS = "60000"  # for one question; on whole numbers and products cvc5 need not end


def recheck(folder: Path, progress: Callable[[int, int], None]) -> Verdict:
    """`proved` only for all the files of a finished proof, each of whose questions is unsat."""
    manifest, paths = read_manifest(folder), sorted(folder.glob("*.smt2"))
    if not paths and not manifest:
        raise InputError(f"{folder}: there are no .smt2 files")
    questions, agreed = 0, dict[str, str]()
    for path in paths:
        try:
            content = path.read_bytes()
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from None
        answers = _answers(path, content)
        for number, answer in enumerate(answers, 1):
            words = f"{path.name}: cvc5 answers {answer} to question {number}"
            if answer == "sat":
                return violated(words, file=path.name, question=number)
            if answer != "unsat":
                return undecided(words)
        if not answers:
            return undecided(f"{path.name} asks nothing")
        questions, agreed[path.name] = questions + len(answers), digest_of(content)
        progress(len(agreed), len(paths))
    words = f"cvc5 agrees on {plural(questions, 'question')} in {plural(len(paths), 'file')}"
    statuses = set(manifest.verdicts.values()) - {"not_applicable"} if manifest else set()
    if manifest and agreed and manifest.files == agreed and statuses == {"proved"}:
        return Verdict("proved", words)
    return undecided(f"{words}, but {_what_is_wanting(manifest, agreed)}")


def _what_is_wanting(manifest: Manifest | None, agreed: Mapping[str, str]) -> str:
    if not manifest:
        return "without a manifest it cannot vouch that they are all of a finished proof"
    for name, status in manifest.verdicts.items():
        if status in ("violated", "undecided"):
            return f"they are no proof: {name} was {status}"
    for name in sorted(manifest.files.keys() | agreed.keys()) if manifest.verdicts else ():
        if manifest.files.get(name) != agreed.get(name):
            changed = "has changed" if name in agreed else "is missing"
            return f"{name} {changed if name in manifest.files else 'is no part of this proof'}"
    return "the proof that they come from did not finish"


def _answers(path: Path, content: bytes) -> list[str]:
    try:
        import cvc5
    except ImportError:
        raise InputError("a second opinion needs the extra 'cvc5' of verified-clinch") from None
    terms = cvc5.TermManager()
    solver, symbols = cvc5.Solver(terms), cvc5.SymbolManager(terms)
    solver.setOption("incremental", "true")
    if b"(set-logic QF_LRA)" not in content:
        solver.setOption("tlimit-per", _MILLISECONDS)
    parser = cvc5.InputParser(solver, symbols)
    answers = []
    try:
        parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, content.decode(), path.name)
        while not (command := parser.nextCommand()).isNull():
            if (name := command.getCommandName()) not in _ALLOWED:
                raise InputError(f"{path}: a proof obligation has no use for {name!r}")
            if answer := command.invoke(solver, symbols).strip():
                answers.append(answer)
    except (UnicodeError, RuntimeError) as error:
        raise InputError(f"{path}: {error}") from None
    return answers
