"""Money, markets, supplies, outcomes and traces: the things that claims are about."""
