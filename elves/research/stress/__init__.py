"""The real agents on a seeded, faulty network, and the invariants that must hold in spite of the faults."""
