"""The engine for first-come-first-served networks, compiled by numba. It takes the same path as the general one."""
