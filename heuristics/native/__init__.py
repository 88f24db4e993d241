"""Turns `@compiled` Python into machine code. docs/architecture.md explains the steps."""
