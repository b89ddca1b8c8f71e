"""What a browser tab is working on, and the runs that outlive a page."""
