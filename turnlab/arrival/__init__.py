"""Who is at the door: seat lists, a panel's ids, and the proofs that lead back to a seat."""
