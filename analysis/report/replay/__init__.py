"""Each group's rounds beside the fitted models: in the browser, and as figure files."""
