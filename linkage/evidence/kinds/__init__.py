"""The kinds of evidence, one module each. Every list of their columns, labels and card rows derives from `KINDS`."""

from linkage.evidence.kinds import address, clause, identifier, krs, lookup, nip, shared_words, website

KINDS = [identifier.KIND, krs.KIND, nip.KIND, lookup.KIND, clause.KIND, website.KIND, shared_words.KIND, address.KIND]
