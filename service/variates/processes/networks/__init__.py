"""Networks of queues: the spec, its theory, and the draws that feed its event loop."""
