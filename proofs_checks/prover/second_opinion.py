"""Exported proof obligations, asked again of cvc5."""

from pathlib import Path

from proofs_checks.checks.verdict import Verdict, plural, undecided, violated
from proofs_checks.model.errors import InputError

# SMT-LIB can also set options that write files. A data file gets to do no such thing.
_ALLOWED = {"set-logic", "declare-fun", "define-fun", "assert", "push", "pop", "check-sat"}


def recheck_file(path: Path) -> Verdict:
    """`proved` if every question in the file is unsatisfiable, and there is at least one."""
    try:
        import cvc5
    except ImportError:
        raise InputError("a second opinion needs the extra 'cvc5' of verified-clinch") from None
    terms = cvc5.TermManager()
    solver, symbols = cvc5.Solver(terms), cvc5.SymbolManager(terms)
    solver.setOption("incremental", "true")
    parser = cvc5.InputParser(solver, symbols)
    asked = 0
    try:
        parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, path.read_text("utf-8"), path.name)
        while not (command := parser.nextCommand()).isNull():
            if (name := command.getCommandName()) not in _ALLOWED:
                raise InputError(f"{path}: a proof obligation has no use for {name!r}")
            answer = command.invoke(solver, symbols).strip()
            asked += name == "check-sat"
            if answer == "sat":
                return violated(f"cvc5 satisfies question {asked}", file=path.name, question=asked)
            if answer != ("unsat" if name == "check-sat" else ""):
                return undecided(f"cvc5 answered {answer} at question {asked}")
    except (OSError, UnicodeError, RuntimeError) as error:
        raise InputError(f"{path}: {error}") from None
    if not asked:
        return undecided("the file asks nothing")
    return Verdict("proved", f"{plural(asked, 'question')}, all unsat")
