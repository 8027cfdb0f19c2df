"""The analyses behind `/network`, and the test of dwell laws that `/worm` shares."""
