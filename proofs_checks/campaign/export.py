"""A folder of proof obligations, with a manifest that says when it holds a whole proof."""

import hashlib
import json
import os
from collections.abc import Mapping
from pathlib import Path

import msgspec

from proofs_checks.checks.verdict import Verdict
from proofs_checks.model.errors import InputError
from proofs_checks.model.storage import make_folder, write_whole

FORMAT = 2
MANIFEST = "manifest.json"


class Manifest(msgspec.Struct):
    """`verdicts` is empty until the proof has ended. `files` has the SHA-256 of each."""

    format: int
    proof: str
    verdicts: dict[str, str] = {}
    files: dict[str, str] = {}


def digest_of(content: bytes) -> str:
    """A checkout or an archive may change the ends of lines, and nothing else by it."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def read_manifest(folder: Path) -> Manifest | None:
    path = folder / MANIFEST
    try:
        manifest = msgspec.json.decode(path.read_bytes(), type=Manifest)
    except FileNotFoundError:
        return None
    except (OSError, msgspec.MsgspecError) as error:
        raise InputError(f"{path}: not the manifest of a proof: {error}") from None
    if manifest.format > FORMAT:
        raise InputError(f"{path}: format {manifest.format} is newer than this program knows")
    return manifest


class Export:
    """`proof` says what is being proved. The same proof may take up its own folder again."""

    def __init__(self, folder: str | os.PathLike[str], proof: str, resuming: bool) -> None:
        self._folder, self._manifest = make_folder(folder), Manifest(FORMAT, proof)
        old, files = read_manifest(self._folder), sorted(self._folder.glob("*.smt2"))
        unfinished = old and (not old.verdicts or "undecided" in old.verdicts.values())
        if (old or files) and not (old and old.proof == proof and (resuming or unfinished)):
            raise InputError(f"{folder}: holds another proof's obligations; name an empty folder")
        self._write()
        for path in files:
            if path.name.startswith(("supply-", "lemma-")):
                path.unlink()

    def add(self, name: str, script: str) -> None:
        if "(check-sat)" in script:
            write_whole(self._folder / f"{name}.smt2", script)
            self._manifest.files[f"{name}.smt2"] = digest_of(script.encode())

    def finish(self, verdicts: Mapping[str, Verdict]) -> None:
        self._manifest.verdicts = {name: verdict.status for name, verdict in verdicts.items()}
        self._write()

    def _write(self) -> None:
        text = json.dumps(msgspec.to_builtins(self._manifest), indent=1)
        write_whole(self._folder / MANIFEST, text + "\n")
