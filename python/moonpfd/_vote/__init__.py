"""The paper's array functions, and their sweep."""
