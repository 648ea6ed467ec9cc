"""Speed and memory, each figure beside its peer's from the same run."""
