"""Questions that many draws answer: estimates, scenarios and sensitivity."""
