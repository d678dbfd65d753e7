"""Proofs of signs and identities, their certificates, and the checkers that replay them."""
