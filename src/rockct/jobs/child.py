"""Run one task in a process of its own, talking to the parent through files in a folder.

Files, unlike pipes, never block a parent that is drawing a window, and they pass through the
launcher that Slicer puts in front of its Python.
"""

import _thread
import importlib
import json
import os
import re
import threading
import time
import traceback
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TypedDict

from rockct.errors import InputError
from rockct.io.nrrd import shown_name
from rockct.io.results import replace_json

REQUEST, PROGRESS, OUTCOME, CANCEL = "request.json", "progress.jsonl", "outcome.json", "cancel"
BEGUN = "begun"
"""Until this file exists the task has done nothing, so a parent that cancels need not wait."""
GRACE_SECONDS = 3.0
"""How long a cancelled task has to tidy up."""


class Request(TypedDict):
    """What the parent asks for: `module.function(folder, progress, *arguments, **keywords)`."""

    module: str
    function: str
    arguments: Sequence[object]
    keywords: Mapping[str, object]


class Outcome(TypedDict, total=False):
    """How a task ended. It has one key: `error` is bad input, and `crash` is a fault of ours."""

    result: object
    error: str
    crash: str


def main(folder: Path) -> None:
    """Serve as the child process: answer the request in `folder`, unless the parent cancels."""
    threading.Thread(target=_watch_for_cancel, args=(folder,), daemon=True).start()
    answer(folder)


def answer(folder: Path) -> None:
    """Call the task that is requested in `folder`, and write there what it returns or raises."""
    request: Request = json.loads((folder / REQUEST).read_text(encoding="utf-8"))
    outcome: Outcome
    try:
        with (folder / PROGRESS).open("a", encoding="utf-8", buffering=1) as log:

            def progress(stage: str, done: int, total: int) -> None:
                log.write(json.dumps([stage, int(done), int(total)]) + "\n")

            function = getattr(importlib.import_module(request["module"]), request["function"])
            (folder / BEGUN).touch()
            if _is_cancelled(folder):
                return
            result = function(folder, progress, *request["arguments"], **request["keywords"])
            outcome = {"result": result}
    except KeyboardInterrupt:
        return
    except (InputError, OSError) as error:
        outcome = {"error": _naming_volumes(str(error), folder)}
    except MemoryError:
        outcome = {"error": "There is not enough memory. Crop the input, or close other data."}
    except Exception as error:
        traceback.print_exc()
        outcome = {"crash": repr(error)}
    if not _is_cancelled(folder):
        replace_json(folder / OUTCOME, outcome)


def _naming_volumes(message: str, folder: Path) -> str:
    """Put each volume's name in the scene in the place of the file that it was saved to."""
    for path in folder.glob("*.nrrd"):
        either = rf"{re.escape(str(path))}|(?<![\w/\\-]){re.escape(path.name)}"
        message = shown_name(path).join(re.split(either, message))
    return message


def _is_cancelled(folder: Path) -> bool:
    return (folder / CANCEL).exists() or not (folder / REQUEST).exists()


def _watch_for_cancel(folder: Path) -> None:
    while not _is_cancelled(folder):
        time.sleep(0.05)
    _thread.interrupt_main()
    time.sleep(GRACE_SECONDS)
    os._exit(1)
