"""Event-driven models of queues, stock and risk."""
