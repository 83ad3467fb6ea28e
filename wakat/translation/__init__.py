"""wakat in Polish: the catalogue of the whole product, and the choice of language."""
