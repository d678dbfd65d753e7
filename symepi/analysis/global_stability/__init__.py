"""Global stability, with one module for each method."""
