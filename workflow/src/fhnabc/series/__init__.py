"""The series that is fitted: its window, and the checks that hold for any model."""
