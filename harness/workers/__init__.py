"""Run calls in processes that may hang, crash or run out of memory, here or on a Dask cluster.

A `Pool` hands each task to a `Sandbox`, which drives one child process, the worker. The sandbox
kills its worker when a call passes its deadline or the memory cap. Read ``pool.py``, ``sandbox.py``
and ``worker.py`` first.
"""
