"""The graph type: reading it in, proving it median, and the form that algorithms work on."""
