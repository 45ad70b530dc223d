"""Jobs on files with n-gram models, and with any other model that scores sentences."""
