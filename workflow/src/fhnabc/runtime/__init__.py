"""Compiling, threads, random streams and files: nothing statistical."""
