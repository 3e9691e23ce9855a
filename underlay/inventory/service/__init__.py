"""`underlay serve`: every question over HTTP.

One process speaks HTTP and computes nothing. Each network's snapshot lives in a process of its own, which forks a
single-threaded worker for each question at once. So no cache is shared between threads, no solver holds up another
question, and a question that is no longer wanted can be killed without losing the snapshot.
"""
