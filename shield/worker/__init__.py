"""Computing elsewhere: in a supervised process, and on a thread that nobody waits for."""
