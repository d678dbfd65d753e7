"""Floating point. It finds candidates and numerical results; only `enclosure` proves anything."""
