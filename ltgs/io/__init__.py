"""Reading cases, and writing files safely. What goes into a result's folder is in `ltgs.reports`."""
