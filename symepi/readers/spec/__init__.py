"""The spec, as TOML or as plain text. Every other format becomes one."""
