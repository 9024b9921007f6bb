"""Work in other processes and on other machines. Threads are in search/workers.py."""
