"""The polyhedral clinching auction: the price clock, and how much can be clinched."""
