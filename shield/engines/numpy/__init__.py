"""The numpy engine: the same values as Storm's, by backward induction on arrays."""
