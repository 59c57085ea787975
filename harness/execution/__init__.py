"""Load any algorithm, call it in a worker, and have its answer checked.

Read ``entrant.py`` first, and then ``calls.py``. Each kind of entrant has a module that loads it:
``variants.py``, ``peers.py``, ``plugins.py`` and ``programs.py``.
"""
