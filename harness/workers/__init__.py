"""Run calls in processes that may hang, crash or swell, here or on a Dask cluster."""
