"""Reads the data set of §21 KHEntgG, which every German hospital produces: FALL, FAB and OPS."""
