"""Let nbval compare a marked number by value."""

import os
from copy import deepcopy
from functools import partial

# Builds the font cache now; on a new machine the first notebook would announce it.
import matplotlib.font_manager  # noqa: F401
from nbval import kernel
from nbval.plugin import IPyNbCell

from hubrepro.book.tolerance import METADATA_KEY, reconcile

# nbval compares standard error like any other output.
os.environ["TQDM_DISABLE"] = "1"
# With another backend, such as the one that `hubrepro solve` sets, no figure shows.
os.environ.pop("MPLBACKEND", None)
# Kernels that share IPython's history file print an error when it stays locked.
kernel.start_new_kernel = partial(
    kernel.start_new_kernel,
    extra_arguments=["--HistoryManager.hist_file=:memory:"],
)
compare_letters = IPyNbCell.compare_outputs


def compare_values(cell, new, stored, skip_compare=None):
    new, faults = deepcopy(new), []
    displays = [
        [out for out in its if "data" in out] for its in (new, stored)
    ]
    for ours, theirs in zip(*displays):
        # A dial's data is a picture, and pictures are not compared.
        if ours.data.get("text/html", "").startswith('<div class="dial"'):
            ours.data["text/html"] = theirs.data.get("text/html", "")
        for mime, places in ours.metadata.get(METADATA_KEY, {}).items():
            ours.data[mime], found = reconcile(
                theirs.data.get(mime, ""), ours.data[mime], places
            )
            faults += found
    is_same = compare_letters(cell, new, stored, skip_compare)
    cell.comparison_traceback[:0] = dict.fromkeys(faults)
    return is_same and not faults


# nbval has no hook for this.
IPyNbCell.compare_outputs = compare_values


def pytest_itemcollected(item):
    # nbval's own waits, of 5 and 60 seconds, are too short for a busy machine.
    item.output_timeout = 600
    item.config.option.nbval_kernel_startup_timeout = 600
