"""Data in, matplotlib figure out. A plot computes no science."""
