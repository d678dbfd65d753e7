"""The model as a system of terms and flows, and what holds before any infection is named."""
