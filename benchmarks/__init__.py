"""Measurements that the docs quote. Run them as modules, from the root of the checkout."""
