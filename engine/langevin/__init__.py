"""Reversals as noise-driven escapes (Stephens, Bueno de Mesquita, Ryu and Bialek 2011)."""
