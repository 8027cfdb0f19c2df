"""How large a model may be. Each limit is checked before the work that it bounds."""

LENGTH = 60_000
"""Characters. A link must hold them."""
EXPANDED_LENGTH = 400_000
"""Characters, with every array written out."""
NESTING = 60
"""Brackets within brackets in one formula."""
DEPTH = 200
"""Operations within operations, with every function written out."""
ARRAY = 1000
"""Elements of one array, and terms of one sum."""
VARIABLES, PARAMETERS, EVENTS, NOISES = 500, 2000, 500, 500
OPERATIONS = 150_000
"""In the field and its Jacobian together."""
