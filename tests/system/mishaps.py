"""Makes something happen at an exact point of a run, in whichever of the run's processes gets there."""

import os
import textwrap

_HOOK = """
import os, pathlib, signal, sys

def hook(event, arguments):
    if event == {event!r} and str(arguments[0]).endswith({ending!r}):
        try:
            os.mkdir({happened!r})
        except FileExistsError:
            return
{action}

if "lotka.pipeline.jobs.worker" in sys.orig_argv:
    sys.addaudithook(hook)
"""


def at_event(event, ending, action, folder):
    """An environment in which the Python code `action` runs once, and then `folder/happened` exists.

    It runs when a worker is about to do the audited `event`, with a first argument that has this `ending`.
    """
    folder.mkdir()
    action, happened = textwrap.indent(textwrap.dedent(action), " " * 8), str(folder / "happened")
    (folder / "sitecustomize.py").write_text(_HOOK.format(event=event, ending=ending, action=action, happened=happened))
    return os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))}


def at_job(rule, action, folder):
    """The same, as the job of this rule begins."""
    return at_event("open", f"logs/{rule}.log", action, folder)
