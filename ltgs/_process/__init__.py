"""The only code that starts other processes: single child processes, and pools of workers."""
