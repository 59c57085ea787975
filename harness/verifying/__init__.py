"""Look for graphs on which an algorithm is wrong.

A campaign tries the census, which is every median graph up to some size, then random graphs, and
then the extremes: ever larger graphs, and ones at the limits of the integer types. Read
``campaign.py`` first.
"""
