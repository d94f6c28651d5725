"""Exported proof obligations, asked again of cvc5."""

from collections.abc import Callable, Sequence
from pathlib import Path

from proofs_checks.checks.verdict import Verdict, plural, undecided, violated
from proofs_checks.model.errors import InputError

# SMT-LIB can also set options that write files. A data file gets to do no such thing.
_ALLOWED = {"set-logic", "declare-fun", "define-fun", "assert", "push", "pop", "check-sat"}


def recheck_files(paths: Sequence[Path], progress: Callable[[int, int], None]) -> Verdict:
    """`proved` if each file asks something, and every question is unsatisfiable."""
    questions = 0
    for done, path in enumerate(paths, 1):
        answers = _answers(path)
        for number, answer in enumerate(answers, 1):
            words = f"{path.name}: cvc5 answers {answer} to question {number}"
            if answer == "sat":
                return violated(words, file=path.name, question=number)
            if answer != "unsat":
                return undecided(words)
        if not answers:
            return undecided(f"{path.name} asks nothing")
        questions += len(answers)
        progress(done, len(paths))
    return Verdict(
        "proved", f"cvc5 agrees on {plural(questions, 'question')} in {plural(len(paths), 'file')}"
    )


def _answers(path: Path) -> list[str]:
    try:
        import cvc5
    except ImportError:
        raise InputError("a second opinion needs the extra 'cvc5' of verified-clinch") from None
    terms = cvc5.TermManager()
    solver, symbols = cvc5.Solver(terms), cvc5.SymbolManager(terms)
    solver.setOption("incremental", "true")
    parser = cvc5.InputParser(solver, symbols)
    answers = []
    try:
        parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, path.read_text("utf-8"), path.name)
        while not (command := parser.nextCommand()).isNull():
            if (name := command.getCommandName()) not in _ALLOWED:
                raise InputError(f"{path}: a proof obligation has no use for {name!r}")
            if answer := command.invoke(solver, symbols).strip():
                answers.append(answer)
    except (OSError, UnicodeError, RuntimeError) as error:
        raise InputError(f"{path}: {error}") from None
    return answers
