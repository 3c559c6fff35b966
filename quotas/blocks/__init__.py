"""The paper's policies, which choose blocks and their types."""
