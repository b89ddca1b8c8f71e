"""The daily update: from the plan in use and today's export, to a revision that moves as little as it can."""
