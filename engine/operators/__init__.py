"""Transfer operators on discrete states: counting, slow modes and basins."""
