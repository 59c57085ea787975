"""Tables, figures and pictures. They read stored results, and never run an algorithm."""
