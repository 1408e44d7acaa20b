"""Lists the records of a data set."""

from .._base.checks import as_choice, as_flag
from ._gaitndd import GAITNDD
from ._gaitpdb import GAITPDB

_DATASETS = {dataset.name: dataset for dataset in (GAITPDB, GAITNDD)}


def records(dataset: str, *, local: bool = False) -> list[str]:
    """Return the names of a data set's records, sorted with numbers in their natural order.

    Parameters
    ----------
    dataset
        ``"gaitpdb"`` or ``"gaitndd"``.
    local
        Give only the records that load without a download. This never uses the network.

    Raises
    ------
    OSError
        If the publisher's list of files is needed, is not on this computer and cannot be downloaded.

    Examples
    --------
    >>> import gaitseg as gs
    >>> gs.datasets.records("gaitndd")[:3]
    ['als1', 'als2', 'als3']
    """
    source = _DATASETS[as_choice("dataset", dataset, _DATASETS)]
    return source.local_records() if as_flag("local", local) else source.published_records()
