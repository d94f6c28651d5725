"""One workload from its file to audited JSON, as `clinch run --json` does it, and its sizes."""

import gc
import json
import os
import sys
from pathlib import Path

from benchmarks.workloads import python_function
from verified_clinch import load_market, run
from verified_clinch.files.json_text import chunks
from verified_clinch.jobs.result import document_of

if __name__ == "__main__":
    gc.set_threshold(100_000)  # as the command does
    # A function fits no file, so that workload is named by its scale.
    result = run(
        python_function(int(sys.argv[1])) if sys.argv[1].isdigit() else load_market(sys.argv[1])
    )
    with Path(os.devnull).open("w") as sink:
        sink.writelines(chunks(document_of(result)))
    clinches = sum(len(step.clinches) for step in result.trace)
    bits = max(paid.denominator.bit_length() for paid in result.payments.values())
    print(json.dumps([len(result.trace), clinches, bits]))
