"""Tables 4 and 5 over many learning seeds, with the airline critic in C. `make seeds` runs it."""
