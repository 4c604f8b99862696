"""What the long run and the projection share: the scenario, its instruments and its drivers."""
