"""What the monitored suction does to the ground: its strength, and its heave and shrinkage."""
