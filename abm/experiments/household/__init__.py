"""One real home's options, from its meter's export and the functions that the agents use."""
