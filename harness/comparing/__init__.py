"""`compare`: two algorithms, or two revisions of one, timed by alternating calls.

The two sides are called OLD and NEW. A survey first checks their answers on each graph, and then
those that passed are timed in rounds. Read ``conducting.py`` first.
"""
