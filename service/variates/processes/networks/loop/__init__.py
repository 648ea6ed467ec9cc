"""The compiled event loop of a network, with routing, disciplines and schedules as its parts.

It draws nothing. Each customer holds a hand of cards, one for each visit that they may make, and
the loop pauses whenever it needs more cards, customers or room. All its state is in `state.py`.
"""
