"""Run one task in a process of its own, talking to the parent through files in a folder.

Files, unlike pipes, never block a parent that is drawing a window, and they pass through the
launcher that Slicer puts in front of its Python.
"""

import _thread
import importlib
import json
import os
import threading
import time
import traceback
from pathlib import Path
from typing import Any

from rockct.errors import InputError
from rockct.io.results import replace_json

REQUEST, PROGRESS, OUTCOME, CANCEL = "request.json", "progress.jsonl", "outcome.json", "cancel"
GRACE_SECONDS = 3.0
"""How long a cancelled task has to tidy up."""


def main(folder: Path) -> None:
    """Call `function(folder, progress, **arguments)` and write what it returns or raises."""
    request = json.loads((folder / REQUEST).read_text(encoding="utf-8"))
    threading.Thread(target=_watch_for_cancel, args=(folder,), daemon=True).start()
    outcome: dict[str, Any]
    try:
        with (folder / PROGRESS).open("a", encoding="utf-8", buffering=1) as log:

            def progress(stage: str, done: int, total: int) -> None:
                log.write(json.dumps([stage, int(done), int(total)]) + "\n")

            function = getattr(importlib.import_module(request["module"]), request["function"])
            outcome = {"result": function(folder, progress, **request["arguments"])}
    except KeyboardInterrupt:
        return
    except (InputError, OSError) as error:
        outcome = {"error": str(error)}
    except MemoryError:
        outcome = {"error": "There is not enough memory. Crop the input, or close other data."}
    except Exception as error:
        traceback.print_exc()
        outcome = {"crash": repr(error)}
    replace_json(folder / OUTCOME, outcome)


def _watch_for_cancel(folder: Path) -> None:
    while (folder / REQUEST).exists() and not (folder / CANCEL).exists():
        time.sleep(0.05)
    _thread.interrupt_main()
    time.sleep(GRACE_SECONDS)
    os._exit(1)
