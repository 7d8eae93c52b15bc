"""From the last iterate to the schedule that `newton` returns. See "The schedule" in docs/algorithm.md.

final_schedule.py does it, and calls the other files to choose among schedules that cost the same.
"""
